import type { PluginEvents } from '../../sdk/index.ts';
import type { Pool } from './pool.ts';
import { readStatus } from './status.ts';

/** Turns the pools' status pages into metrics. */
export class Monitor {
  readonly #events: PluginEvents;
  /** By service. */
  readonly #previous = new Map<string, { accepted: number; atMs: number }>();

  constructor(events: PluginEvents) {
    this.#events = events;
  }

  /** Resolves to whether every pool has answered, and has had nothing to do. */
  async sample(pools: Pool[]): Promise<boolean> {
    // A pool that reloads or ends gives no answer. That is a gap in its chart, and the daemon reports any crash.
    const areQuiet = await Promise.all(pools.map((pool) => this.#sample(pool).catch(() => false)));
    return areQuiet.every(Boolean);
  }

  async #sample(pool: Pool): Promise<boolean> {
    const { accepted, ...workers } = await readStatus(pool);
    const atMs = performance.now();
    const before = this.#previous.get(pool.serviceId);
    this.#previous.set(pool.serviceId, { accepted, atMs });

    let requestsPerSecond = 0;
    if (before) {
      // The count starts again with each reload, and holds this poll unless that has its own socket.
      const fresh = accepted < before.accepted ? accepted : accepted - before.accepted;
      const requests = Math.max(0, fresh - (pool.statusSocket ? 0 : 1));
      requestsPerSecond = Math.round((requests / (atMs - before.atMs)) * 10_000) / 10;
    }
    this.#events.emitMetrics(pool.serviceId, { ...workers, requestsPerSecond });
    return requestsPerSecond === 0 && workers.active === 0;
  }
}
