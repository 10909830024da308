import { randomBytes } from 'node:crypto';
import type { EventData, EventName } from '../../protocol/events.ts';

const MAX_KEPT_EVENTS = 4096;
const MAX_KEPT_CHARACTERS = 2 * 1024 * 1024;

export interface KeptEvent {
  readonly number: number;
  readonly name: EventName;
  readonly json: string;
}

/** Numbers the daemon's events and keeps the latest, so that each client can read them at its own pace. */
export class EventHub {
  /** Tells this daemon's event numbers from those of an earlier one. */
  readonly epoch = randomBytes(6).toString('hex');
  readonly #kept = new Map<number, KeptEvent>();
  readonly #listeners = new Set<() => void>();
  #latest = 0;
  #characters = 0;

  get latest(): number {
    return this.#latest;
  }

  publish<N extends Exclude<EventName, 'log' | 'gap'>>(name: N, data: EventData<N>): void {
    const event = { number: ++this.#latest, name, json: JSON.stringify(data) };
    this.#kept.set(event.number, event);
    this.#characters += event.json.length;
    while (
      this.#kept.size > MAX_KEPT_EVENTS ||
      (this.#characters > MAX_KEPT_CHARACTERS && this.#kept.size > 1)
    ) {
      const oldest = this.#latest - this.#kept.size + 1;
      this.#characters -= this.#kept.get(oldest)!.json.length;
      this.#kept.delete(oldest);
    }
    for (const listener of this.#listeners) listener();
  }

  /** `undefined` if the event is no longer kept. */
  get(number: number): KeptEvent | undefined {
    return this.#kept.get(number);
  }

  /** Returns the way to stop. */
  onPublish(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
}
