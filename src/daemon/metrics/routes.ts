import type { FastifyRequest } from 'fastify';
import * as z from 'zod';
import { metricsBatchSchema, metricsHistorySchema } from '../../protocol/metrics.ts';
import type { ActivityLog } from '../activity/activity-log.ts';
import type { IdleState } from '../events/idle-state.ts';
import { waitAtMost } from '../flow/deadline.ts';
import type { App } from '../http/app.ts';
import type { Supervisor } from '../services/supervisor.ts';
import type { MetricsHistory } from './history.ts';
import { renderPrometheus } from './prometheus.ts';
import { rangeOf, rangeQuerySchema, toTimestamped } from './range.ts';
import type { ReportedMetrics } from './reported-metrics.ts';
import type { Sampler } from './sampler.ts';

const MAX_MARKS = 500;
/** Where a sample takes a program, that may hang. */
const SAMPLE_WAIT_MS = 2000;

const SHOWS_METRICS = /^\/api\/services(\/:id)?$|\/metrics/;

/** One plugin's poll may follow what another one offers, so a change to a plugin counts too. */
const needsPolls = ({ method, routeOptions: { url = '' } }: FastifyRequest): boolean =>
  method === 'GET' ? SHOWS_METRICS.test(url) : url.startsWith('/api/plugin');

const historySchema = {
  summary: "A service's metrics over a range, by default the last five minutes",
  params: z.object({ id: z.string() }),
  querystring: rangeQuerySchema,
  response: { 200: metricsHistorySchema },
};

interface Dependencies {
  supervisor: Supervisor;
  history: MetricsHistory;
  sampler: Sampler;
  idle: IdleState;
  reported: ReportedMetrics;
  activity: ActivityLog;
}

export function addMetricsRoutes(
  app: App,
  { supervisor, history, sampler, idle, reported, activity }: Dependencies,
): void {
  // For every route that takes the token: whoever asks is watching, and is not given the figures of some time ago.
  app.addHook('onRequest', async (request) => {
    if (request.routeOptions.config?.access) return;
    if (needsPolls(request)) idle.wantPolls();
    else idle.touch();
    if (sampler.catchingUp) await waitAtMost(SAMPLE_WAIT_MS, sampler.catchingUp);
  });

  app.get('/api/services/:id/metrics', { schema: historySchema }, async (request) => {
    const { id: serviceId, metrics: declared } = supervisor.get(request.params.id).spec;
    const now = Date.now();
    const { from, to } = rangeOf(request.query);
    const { stepMs, points } = await history.read(serviceId, from, to, request.query.points, now);
    const marks = await activity.list({
      lines: MAX_MARKS,
      serviceId,
      range: { from, to: Math.min(to, now) },
    });
    const sampled = new Set(points.flatMap(([, values]) => Object.keys(values)));
    return {
      serviceId,
      stepMs,
      series: [...declared, ...reported.seriesOf(serviceId).filter(({ key }) => sampled.has(key))],
      marks,
      points: points.map(toTimestamped),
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
