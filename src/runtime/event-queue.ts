import { messageOf } from '../primitives/errors.ts';
import type { PluginEvents, PollPause } from '../sdk/events.ts';
import type { Host } from './host.ts';
import { logger } from './logger.ts';
import type { PollTimer } from './poll-timer.ts';

/** What may wait for the daemon. Beyond this, events are dropped and counted. */
const MAX_EVENTS = 20_000;
const MAX_CHARACTERS = 8_000_000;
const BATCH_EVENTS = 1000;
const PAUSE_MS = 10;

type Event = { type: string } & Record<string, unknown>;

/** Sends events in batches, one batch at a time, so that a plugin that floods cannot swamp the daemon. */
export class EventQueue {
  readonly #host: Host;
  readonly #polls: PollTimer;
  /** Events that only matter in their latest version share a key. */
  readonly #waiting = new Map<string | number, Event>();
  #serial = 0;
  #characters = 0;
  #dropped = 0;
  #sentAt = -Infinity;
  #sending: Promise<void> | undefined;

  readonly events: PluginEvents = {
    emitLogLine: (serviceId, text, stream = 'stdout') =>
      this.#add({ type: 'log', serviceId: `${serviceId}`, stream: `${stream}`, line: `${text}` }),
    emitMetrics: (serviceId, sample) => {
      const key = `metrics ${serviceId}`;
      const earlier = this.#waiting.get(key)?.['values'] as object | undefined;
      // A rate of nothing over nothing is NaN, which must not cost the sample its other values.
      const numbers = Object.fromEntries(Object.entries(sample).filter(([, value]) => !isUnmeasured(value)));
      this.#add({ type: 'metrics', serviceId, values: { ...earlier, ...numbers } }, key);
    },
    emitServiceStateChanged: (serviceId, state, error) =>
      this.#add({ type: 'state', serviceId, state, error: error && messageOf(error) }),
    emitValidationStarted: (serviceId) => this.#add({ type: 'validation', serviceId, phase: 'started' }),
    emitValidationFinished: (serviceId, problem) =>
      this.#add({ ...problem, type: 'validation', serviceId, phase: problem ? 'failed' : 'passed' }),
    emitProgress: (progress) => this.#add({ ...progress, type: 'progress' }, `progress ${progress.id}`),
    emitDataChanged: () => this.#add({ type: 'data' }, 'data'),
    emit: (name, data) => this.#add({ type: 'custom', name, data: data ?? null }),
    nextPoll: (intervalMs, signal, pause) =>
      this.#polls.next(intervalMs, signal, pause && (() => this.#pause(pause))),
  };

  constructor(host: Host, polls: PollTimer) {
    this.#polls = polls;
    this.#host = host;
  }

  async flush(): Promise<void> {
    await this.#sending;
  }

  #pause({ services = [], onPause }: PollPause): void {
    for (const serviceId of services) this.#add({ type: 'paused', serviceId });
    onPause?.();
  }

  #add(event: Event, key: string | number = ++this.#serial): void {
    const isBulk = event.type === 'log' || event.type === 'custom';
    // The other kinds have room of their own, so that a flood of lines cannot hide a crash or the end of a task.
    const full = isBulk
      ? this.#waiting.size >= MAX_EVENTS || this.#characters >= MAX_CHARACTERS
      : this.#waiting.size >= 2 * MAX_EVENTS;
    if (full) {
      this.#dropped++;
      return;
    }
    this.#characters += sizeOf(event);
    // Through JSON, since one value that cannot be sent would fail its whole batch.
    this.#waiting.set(key, event.type === 'log' ? event : (JSON.parse(JSON.stringify(event)) as Event));
    this.#sending ??= this.#drain();
  }

  async #drain(): Promise<void> {
    await Promise.resolve();
    while (this.#waiting.size > 0) {
      const earlyMs = this.#sentAt + PAUSE_MS - performance.now();
      if (earlyMs > 0) await new Promise((resolve) => setTimeout(resolve, earlyMs));
      const batch: Event[] = [];
      for (const [key, event] of this.#waiting) {
        this.#waiting.delete(key);
        this.#characters -= sizeOf(event);
        if (batch.push(event) === BATCH_EVENTS) break;
      }
      await this.#host.emit(batch).catch((error: unknown) => logger.warn('Events could not be sent:', error));
      this.#sentAt = performance.now();
    }
    if (this.#dropped > 0)
      logger.warn(`${this.#dropped} events were dropped: they came faster than they could be sent.`);
    this.#dropped = 0;
    this.#sending = undefined;
  }
}

const isUnmeasured = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === 'number' && !Number.isFinite(value));

const sizeOf = ({ line }: Event): number => (typeof line === 'string' ? line.length : 0);
