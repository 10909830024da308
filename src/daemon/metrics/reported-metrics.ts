import type { MetricValues } from '../../protocol/metrics.ts';
import type { Run } from '../services/run.ts';

const FRESH_MS = 5000;
const MAX_KEYS = 34;

/** What plugins have said about their services. It is kept by run, so that a restart starts clean. */
export class ReportedMetrics {
  readonly #byRun = new WeakMap<Run, Map<string, { value: number; at: number }>>();

  report(run: Run, { cpu, memMb, ...custom }: Record<string, number | undefined>): void {
    const values = this.#byRun.get(run) ?? new Map<string, { value: number; at: number }>();
    this.#byRun.set(run, values);
    const named = {
      cpuPercent: cpu && cpu * 100,
      memoryBytes: memMb && Math.round(memMb * 1024 * 1024),
      ...custom,
    };
    for (const [key, value] of Object.entries(named)) {
      if (value !== undefined && (values.has(key) || values.size < MAX_KEYS))
        values.set(key, { value, at: performance.now() });
    }
  }

  current(run: Run): MetricValues {
    const values = this.#byRun.get(run) ?? new Map<string, { value: number; at: number }>();
    for (const [key, { at }] of values) if (performance.now() - at > FRESH_MS) values.delete(key);
    return Object.fromEntries([...values].map(([key, { value }]) => [key, Math.round(value * 1000) / 1000]));
  }
}
