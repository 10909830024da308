import { setTimeout as pause } from 'node:timers/promises';
import { messageOf, type MetricSeries, type MetricsSample, type PluginEvents } from '../../sdk/index.ts';
import type { RedisClient } from './client.ts';
import { CUSTOM_FILE } from './config.ts';
import { parseInfo, type RedisInfo } from './info.ts';
import { RedisRefusal } from './replies.ts';
import { SERVICE } from './settings.ts';

const INTERVAL_MS = 1000;
const WHILE_LOADING_MS = 100;

export const SERIES: MetricSeries[] = [
  { key: 'opsPerSecond', label: 'Operations', unit: 'ops/s' },
  { key: 'clients', label: 'Clients' },
  { key: 'keys', label: 'Keys' },
];

export type Reading = RedisInfo & { opsPerSecond: number };

type Outcome = { reading: Reading } | { problem: string };

interface Dependencies {
  connect(): Promise<RedisClient>;
  report(sample: MetricsSample): void;
  warn(problem: string): void;
  nextPoll: PluginEvents['nextPoll'];
}

/** Asks one running Redis for INFO at each poll, from construction until `stop`. */
export class Poller {
  readonly #dependencies: Dependencies;
  readonly #stopped = new AbortController();
  #client: RedisClient | undefined;
  /** From the last poll on this connection. */
  #previous: { commands: number; atMs: number } | undefined;
  #latest: Promise<Outcome>;
  /** The poll that ends a pause, and when the last one was. */
  #afterPause: { outcome: Promise<Outcome>; since: number } | undefined;

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    this.#latest = this.#poll();
    void this.#repeat();
  }

  /** The last poll's outcome. Readers share it, so that they add no commands to the count. */
  latest(): Promise<Outcome> {
    const paused = this.#afterPause;
    return paused && performance.now() - paused.since > INTERVAL_MS ? paused.outcome : this.#latest;
  }

  stop(): void {
    this.#stopped.abort();
    this.#disconnect();
  }

  async #repeat(): Promise<void> {
    const { signal } = this.#stopped;
    let failures = 0;
    for (let outcome = await this.#latest; !signal.aborted; outcome = await this.#pollAfter(outcome)) {
      this.#afterPause = undefined;
      this.#latest = Promise.resolve(outcome);
      if ('reading' in outcome) {
        failures = 0;
        const { opsPerSecond, clients, keys } = outcome.reading;
        this.#dependencies.report({ opsPerSecond, clients, keys });
      } else if (++failures === 2) {
        // A single failure is usually a Redis that is ending, which the daemon reports.
        this.#dependencies.warn(outcome.problem);
      }
    }
  }

  #pollAfter(last: Outcome): Promise<Outcome> {
    const since = performance.now();
    const onPause = () => {
      this.#disconnect();
      this.#afterPause = { outcome, since };
    };
    const isQuiet = 'reading' in last && last.reading.opsPerSecond === 0;
    const pause = isQuiet ? { services: [SERVICE], onPause } : undefined;
    const outcome = Promise.resolve()
      .then(() => this.#dependencies.nextPoll(INTERVAL_MS, this.#stopped.signal, pause))
      .then((isDue) => (isDue ? this.#poll() : last));
    return outcome;
  }

  async #poll(): Promise<Outcome> {
    try {
      this.#client ??= await this.#dependencies.connect();
      this.#stopped.signal.throwIfAborted();
      const info = await this.#infoOnceLoaded(this.#client);
      return { reading: { ...info, opsPerSecond: this.#rateOf(info) } };
    } catch (error) {
      this.#disconnect();
      return { problem: explain(error) };
    }
  }

  /** Redis answers INFO while it still reads its data, with only some of the keys. */
  async #infoOnceLoaded(client: RedisClient): Promise<RedisInfo> {
    for (;;) {
      const info = parseInfo(await client.send('INFO'));
      if (info.fields['loading'] !== '1') return info;
      this.#previous = undefined;
      await pause(WHILE_LOADING_MS, undefined, { signal: this.#stopped.signal });
    }
  }

  /** Redis's own `instantaneous_ops_per_sec` includes the polling, so it is never 0. */
  #rateOf({ fields }: RedisInfo): number {
    const before = this.#previous;
    const now = { commands: Number(fields['total_commands_processed'] ?? 0), atMs: performance.now() };
    this.#previous = now;
    if (!before) return 0;
    // Redis counts a command after answering it, so the difference holds exactly one INFO: the previous one.
    // CONFIG RESETSTAT makes it negative.
    const commands = Math.max(0, now.commands - before.commands - 1);
    return Math.round((commands / (now.atMs - before.atMs)) * 10_000) / 10;
  }

  #disconnect(): void {
    this.#client?.close();
    this.#client = undefined;
    this.#previous = undefined;
  }
}

function explain(error: unknown): string {
  const cause = messageOf(error).replace(/\.$/, '');
  const remedy =
    error instanceof RedisRefusal && !cause.startsWith('BUSY')
      ? `Let the default user run INFO, with any password set as \`requirepass\` in ${CUSTOM_FILE}.`
      : 'It may be busy with a slow command. The console keeps trying.';
  return `Redis's operations, clients and keys could not be read: ${cause}. ${remedy}`;
}
