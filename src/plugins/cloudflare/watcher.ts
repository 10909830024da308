import { setTimeout as pause } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { messageOf, type PluginEvents } from '../../sdk/index.ts';
import { SERVICE } from './settings.ts';
import type { TunnelStatus } from './status.ts';

const INTERVAL_MS = 1000;

export type Observation =
  { status: TunnelStatus; problem?: undefined } | { status?: undefined; problem: string };

/** Reads the status of one running cloudflared once a second, from construction until `stop`. */
export class Watcher {
  latest: Observation | undefined;
  hasConnected = false;
  /** Resolves after the first reading. */
  readonly started: Promise<void>;
  readonly #stopped = new AbortController();
  readonly #read: () => Promise<TunnelStatus>;
  readonly #events: PluginEvents;
  #readAtMs = 0;

  constructor(read: () => Promise<TunnelStatus>, events: PluginEvents) {
    this.#read = read;
    this.#events = events;
    this.started = this.#observe();
    void this.started.then(() => this.#repeat());
  }

  stop(): void {
    this.#stopped.abort();
  }

  async #repeat(): Promise<void> {
    const { signal } = this.#stopped;
    while (await pause(INTERVAL_MS, true, { signal }).catch(() => false)) await this.#observe();
  }

  async #observe(): Promise<void> {
    const [before, beforeMs] = [this.latest, this.#readAtMs];
    const now = await this.#read().then<Observation, Observation>(
      (status) => ({ status }),
      (error: unknown) => ({
        problem: `cloudflared's state could not be read: ${messageOf(error)}. See its log.`,
      }),
    );
    if (this.#stopped.signal.aborted) return;
    [this.latest, this.#readAtMs] = [now, performance.now()];
    if (!isDeepStrictEqual(now, before)) this.#events.emitDataChanged();
    const { status } = now;
    if (!status) return;
    this.hasConnected ||= status.connections > 0;
    const rateOf = (key: 'requests' | 'errors') =>
      before?.status ? ((status[key] - before.status[key]) * 1000) / (this.#readAtMs - beforeMs) : 0;
    this.#events.emitMetrics(SERVICE, {
      requestsPerSecond: rateOf('requests'),
      errorsPerSecond: rateOf('errors'),
      connections: status.connections,
    });
  }
}
