import { z } from 'zod';
import { metricsBatchSchema, metricsHistorySchema } from '../../protocol/metrics.ts';
import type { ActivityLog } from '../activity/activity-log.ts';
import { Failure } from '../failure.ts';
import type { App } from '../http/app.ts';
import type { Supervisor } from '../services/supervisor.ts';
import type { MetricsHistory } from './history.ts';
import { renderPrometheus } from './prometheus.ts';
import type { Sampler } from './sampler.ts';

const DEFAULT_RANGE_MS = 5 * 60_000;
const MAX_MARKS = 500;

const time = z
  .string()
  .transform((text) => (/^\d+$/.test(text) ? Number(text) : Date.parse(text)))
  .pipe(z.number('must be an ISO date, or milliseconds since 1970').min(0).max(8e15));

const historySchema = {
  summary: "A service's metrics over a range, by default the last five minutes",
  params: z.object({ id: z.string() }),
  querystring: z.object({
    from: time.optional(),
    to: time.optional(),
    points: z.coerce.number().int().min(2).max(5000).default(720),
  }),
  response: { 200: metricsHistorySchema },
};

interface Dependencies {
  supervisor: Supervisor;
  history: MetricsHistory;
  sampler: Sampler;
  activity: ActivityLog;
}

export function addMetricsRoutes(app: App, { supervisor, history, sampler, activity }: Dependencies): void {
  app.get('/api/services/:id/metrics', { schema: historySchema }, async (request) => {
    const { id: serviceId, metrics: series } = supervisor.get(request.params.id).spec;
    const now = Date.now();
    const { to = now, from = to - DEFAULT_RANGE_MS } = request.query;
    if (from > to) throw new Failure(400, 'bad-request', '`from` is later than `to`. Swap them.');
    const { stepMs, points } = await history.read(serviceId, from, to, request.query.points, now);
    const marks = await activity.list({
      lines: MAX_MARKS,
      serviceId,
      range: { from, to: Math.min(to, now) },
    });
    return {
      serviceId,
      stepMs,
      series,
      marks,
      points: points.map(([start, values]) => ({ timestamp: new Date(start).toISOString(), values })),
    };
  });

  app.get(
    '/api/metrics/recent',
    {
      schema: { summary: 'The last minute of all services', response: { 200: z.array(metricsBatchSchema) } },
    },
    () => sampler.recent,
  );

  app.get('/metrics', { schema: { summary: 'Current values for Prometheus' } }, async (_, reply) => {
    const services = supervisor.list().map((service) => service.info());
    const { type, text } = await renderPrometheus(services, sampler.recent.at(-1)?.plugins ?? []);
    return reply.type(type).send(text);
  });
}
