import type { MetricSeries, MetricValues } from '../../protocol/metrics.ts';
import type { SeriesValue } from '../../protocol/project-contracts.ts';
import type { Run } from '../services/run.ts';

const FRESH_MS = 5000;
const MAX_SERIES = 32;
/** The custom series, with CPU and memory. */
const MAX_KEYS = MAX_SERIES + 2;
/** More than one run's worth, since the history also shows the series of earlier runs. */
const MAX_DESCRIPTIONS = 4 * MAX_SERIES;

type Values = Map<string, { value: number; expiresAt: number }>;

/** What plugins have said about services. Values are kept by run, so that a restart starts clean. */
export class ReportedMetrics {
  readonly #byRun = new WeakMap<Run, Values>();
  /** Each says whether the pause of a plugin's polls still lasts. */
  readonly #holds = new WeakMap<Run, () => boolean>();
  /** By service and key, with the one that was reported last at the end. */
  readonly #descriptions = new Map<string, Map<string, MetricSeries>>();

  report(run: Run, { cpu, memMb, ...custom }: Record<string, number | undefined>): void {
    this.#holds.delete(run);
    const values = this.#valuesOf(run);
    const named = {
      cpuPercent: cpu && cpu * 100,
      memoryBytes: memMb && Math.round(memMb * 1024 * 1024),
      ...custom,
    };
    for (const [key, value] of Object.entries(named)) {
      if (value !== undefined && (values.has(key) || values.size < MAX_KEYS))
        values.set(key, { value, expiresAt: performance.now() + FRESH_MS });
    }
  }

  /** Keeps the values from expiring until the next report, or until `lasts` is false. */
  hold(run: Run, lasts: () => boolean): void {
    this.#holds.set(run, lasts);
  }

  isHeld(run: Run): boolean {
    if (this.#holds.get(run)?.()) return true;
    this.#holds.delete(run);
    return false;
  }

  /** For series that the service's definition does not declare. Returns the keys for which there is no room. */
  reportSeries(serviceId: string, run: Run, reported: readonly SeriesValue[]): string[] {
    const values = this.#valuesOf(run);
    const descriptions = this.#descriptions.get(serviceId) ?? new Map<string, MetricSeries>();
    this.#descriptions.set(serviceId, descriptions);
    const refused: string[] = [];
    for (const { value, validForMs, ...series } of reported) {
      if (!values.has(series.key) && values.size >= MAX_SERIES) {
        refused.push(series.key);
        continue;
      }
      values.set(series.key, { value, expiresAt: performance.now() + validForMs });
      descriptions.delete(series.key);
      descriptions.set(series.key, series);
    }
    for (const key of [...descriptions.keys()].slice(0, -MAX_DESCRIPTIONS)) descriptions.delete(key);
    return refused;
  }

  /** The labels and units that came with `reportSeries`, in the order of the labels. */
  seriesOf(serviceId: string): MetricSeries[] {
    const series = [...(this.#descriptions.get(serviceId)?.values() ?? [])];
    return series.toSorted((a, b) => a.label.localeCompare(b.label));
  }

  /** A value that has expired within the last `graceMs` still counts. */
  current(run: Run, graceMs = 0): MetricValues {
    const values = [...this.#valuesOf(run, graceMs)];
    return Object.fromEntries(values.map(([key, { value }]) => [key, Math.round(value * 1000) / 1000]));
  }

  /** Without those that have expired. */
  #valuesOf(run: Run, graceMs = 0): Values {
    const values: Values = this.#byRun.get(run) ?? new Map();
    this.#byRun.set(run, values);
    const [now, isHeld] = [performance.now(), this.isHeld(run)];
    for (const [key, entry] of values) {
      if (isHeld) entry.expiresAt = now + FRESH_MS;
      else if (now > entry.expiresAt + graceMs) values.delete(key);
    }
    return values;
  }
}
