import { freemem, loadavg, totalmem } from 'node:os';
import type { MetricSeries, MetricsSample } from '../../sdk/index.ts';
import { readCounters, type Counters } from './counters.ts';
import { diskSpaceAt } from './disk.ts';
import { ratesBetween } from './rates.ts';

const INTERVAL_MS = 1000;
const MEGABYTE = 1024 * 1024;

const EVERYWHERE: MetricSeries[] = [
  { key: 'load', label: 'Load' },
  { key: 'diskUsed', label: 'Disk used', unit: '%' },
];
const NETWORK: MetricSeries[] = [
  { key: 'networkIn', label: 'Network in', unit: 'bytes/s' },
  { key: 'networkOut', label: 'Network out', unit: 'bytes/s' },
];

/** Leaves out what this machine cannot measure, so that no chart stays empty. */
export const seriesFor = ({ network }: Counters): MetricSeries[] =>
  network ? [...EVERYWHERE, ...NETWORK] : EVERYWHERE;

/** Measures the machine once a second. */
export class Meter {
  readonly #diskFolder: string;
  readonly #report: (sample: MetricsSample) => void;
  #timer: NodeJS.Timeout | undefined;

  constructor(diskFolder: string, report: (sample: MetricsSample) => void) {
    this.#diskFolder = diskFolder;
    this.#report = report;
  }

  start(): void {
    this.stop();
    let before = readCounters();
    this.#timer = setInterval(() => {
      const after = readCounters();
      this.#report({ ...this.levels(), ...ratesBetween(before, after) });
      before = after;
    }, INTERVAL_MS);
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  /** The values that need no earlier reading. */
  levels(): MetricsSample {
    return {
      // On Linux `freemem` is MemAvailable, so the page cache does not count as used.
      memMb: (totalmem() - freemem()) / MEGABYTE,
      load: loadavg()[0],
      diskUsed: diskSpaceAt(this.#diskFolder)?.usedPercent,
    };
  }
}
