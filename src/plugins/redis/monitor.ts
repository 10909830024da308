import { Results, type PluginContext, type ServiceInfo } from '../../sdk/index.ts';
import { RedisClient } from './client.ts';
import { readPassword } from './password.ts';
import { Poller } from './poller.ts';
import { SERVICE, type RedisSettings } from './settings.ts';

const notRunning = (): Response =>
  Results.error(409, 'not-running', 'Redis is not running. Start it, then ask again.');

/** Keeps one poller for each life of Redis, and none while it is down: its port may then be someone else's. */
export class Monitor {
  readonly #ctx: PluginContext<RedisSettings>;
  #watched: { pid: number | null; port: number; poller: Poller } | undefined;

  constructor(ctx: PluginContext<RedisSettings>) {
    this.#ctx = ctx;
  }

  follow({ state, pid, port }: ServiceInfo): void {
    // A new port is announced while the old process still runs on the old one.
    if (state === 'running' && pid === this.#watched?.pid) return;
    this.#watched?.poller.stop();
    this.#watched =
      state === 'running' && port !== null ? { pid, port, poller: this.#pollerFor(port) } : undefined;
  }

  /** The answer to `GET /info`. */
  async info(): Promise<Response> {
    const outcome = await this.#watched?.poller.latest();
    if (!outcome) return notRunning();
    return 'reading' in outcome
      ? Results.ok(outcome.reading)
      : Results.error(502, 'info-failed', outcome.problem);
  }

  /** A new connection to the running Redis. Throws the answer to give if there is none. */
  async connect(): Promise<RedisClient> {
    const password = await readPassword(this.#ctx.dataDir);
    if (!this.#watched) throw notRunning();
    return new RedisClient(this.#watched.port, password);
  }

  #pollerFor(port: number): Poller {
    const { dataDir, events } = this.#ctx;
    return new Poller({
      connect: async () => new RedisClient(port, await readPassword(dataDir)),
      report: (sample) => events.emitMetrics(SERVICE, sample),
      warn: (problem) => events.emitLogLine(SERVICE, `WARN ${problem}`, 'stderr'),
      nextPoll: (...args) => events.nextPoll(...args),
    });
  }
}
