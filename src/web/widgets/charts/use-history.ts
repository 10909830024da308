import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { MetricsHistory } from '../../../protocol/metrics.ts';
import { get, queryString } from '../../api/client.ts';
import { servicePath } from '../../api/services.ts';
import { useVitals, type Sample } from '../../live/vitals.ts';
import { columnsOf, peakWithin, type Point } from './chart-data.ts';

const FINEST_STEP_MS = 1000;
/** Well within the minute of live samples that the page holds. */
const REFETCH_MS = 30_000;
const NONE: Sample[] = [];

/** The last `spanMs`, moving with the clock, or a fixed stretch of time. */
export type TimeRange = { spanMs: number } | { from: number; to: number };

async function fetchHistory(serviceId: string, range: TimeRange, signal?: AbortSignal) {
  const now = Date.now();
  const { from, to } = 'from' in range ? range : { from: now - range.spanMs, to: now };
  const path = `${servicePath(serviceId)}/metrics${queryString({ from, to })}`;
  const { points, ...history } = await get<MetricsHistory>(path, signal);
  const timed = points.map(({ timestamp, values }): Point => ({ time: Date.parse(timestamp), values }));
  return { ...history, from, to, points: timed };
}

/** Stored metrics over a range, continued with the live samples where those are as fine. */
export function useHistory(serviceId: string, range: TimeRange) {
  const moving = 'spanMs' in range;
  const query = useQuery({
    queryKey: ['service', serviceId, 'metrics', range],
    queryFn: ({ signal }) => fetchHistory(serviceId, range, signal),
    placeholderData: keepPreviousData,
    refetchInterval: ({ state: { data: { stepMs } = { stepMs: FINEST_STEP_MS } } }) =>
      moving && (stepMs === FINEST_STEP_MS ? REFETCH_MS : Math.min(stepMs, REFETCH_MS)),
  });
  const stored = query.data;
  const continued = moving && !query.isPlaceholderData && stored?.stepMs === FINEST_STEP_MS;
  const samples = useVitals((state) => (continued ? state.samples : NONE));
  if (!stored) return { query, history: undefined };

  const last = stored.points.at(-1)?.time ?? 0;
  const live = samples.flatMap(({ time, services }) => {
    const values = services.get(serviceId);
    return values && time > last ? { time, values } : [];
  });
  const moved = Math.max(0, (samples.at(-1)?.time ?? 0) - stored.to);
  const points = [...stored.points, ...live];
  return { query, history: { ...stored, from: stored.from + moved, to: stored.to + moved, points } };
}

/** When the peak that a point stands for was over, as exactly as the history still tells. */
export async function endOfPeak(
  serviceId: string,
  key: string,
  time: number,
  stepMs: number,
): Promise<number> {
  if (stepMs <= FINEST_STEP_MS) return time + stepMs / 2;
  const finer = await fetchHistory(serviceId, { from: time, to: time + stepMs - 1 });
  const columns = columnsOf(finer.points, key, finer.stepMs);
  const peak = columns[0][peakWithin(columns, time, time + stepMs)] ?? time;
  return finer.stepMs < stepMs ? endOfPeak(serviceId, key, peak, finer.stepMs) : time + stepMs;
}
