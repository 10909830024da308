import type { Counters, Traffic } from './counters.ts';

export interface Rates {
  /** 1 is one full core. */
  cpu: number | undefined;
  /** Bytes a second, as is `networkOut`. */
  networkIn: number | undefined;
  networkOut: number | undefined;
}

/** What happened between two readings. A rate that cannot be known is left undefined, not reported as zero. */
export function ratesBetween(before: Counters, after: Counters): Rates {
  return {
    cpu: busyCores(before, after),
    networkIn: bytesPerSecond(before, after, 'received'),
    networkOut: bytesPerSecond(before, after, 'sent'),
  };
}

function busyCores({ cpu: before }: Counters, { cpu: after }: Counters): number | undefined {
  // The kernel's count of time spent waiting for I/O can go backwards.
  const busy = Math.max(0, after.busy - before.busy);
  const idle = Math.max(0, after.idle - before.idle);
  return busy + idle > 0 ? (busy / (busy + idle)) * after.cores : undefined;
}

function bytesPerSecond(before: Counters, after: Counters, direction: keyof Traffic): number | undefined {
  const seconds = (after.atMs - before.atMs) / 1000;
  if (!before.network || !after.network || seconds <= 0) return undefined;
  let bytes = 0;
  // Interface by interface, so that one which appears, goes or starts again from zero makes no spike.
  for (const [name, now] of after.network) {
    bytes += Math.max(0, now[direction] - (before.network.get(name) ?? now)[direction]);
  }
  return Math.round(bytes / seconds);
}
