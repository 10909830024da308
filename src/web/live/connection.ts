import { createParser } from 'eventsource-parser';
import type { StreamEvent } from '../../protocol/events.ts';
import { queryString, send, succeeded } from '../api/client.ts';

/** The daemon sends metrics every second, so a longer silence means a dead connection, as after a sleep. */
const SILENCE_MS = 5000;
const RETRY_MS = [100, 500, 1000, 2000];

export type StreamMessage =
  /** `resumed`: no event has been missed, or a `gap` event will say so. */
  | { type: 'open'; resumed: boolean }
  | { type: 'lost' }
  | { type: 'event'; id: string | undefined; event: StreamEvent };

/** One event stream from the daemon, which reconnects until it is closed. */
export class Connection {
  readonly #deliver: (message: StreamMessage) => void;
  #logs: string;
  #lastId: string | undefined;
  #attempt = new AbortController();
  #failures = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(logs: string[], lastId: string | undefined, deliver: (message: StreamMessage) => void) {
    this.#logs = logs.join(',');
    this.#lastId = lastId;
    this.#deliver = deliver;
    this.#connect();
  }

  setLogs(logs: string[]): void {
    if (logs.join(',') === this.#logs) return;
    this.#logs = logs.join(',');
    this.#connect();
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#attempt.abort();
  }

  #connect(): void {
    this.close();
    const { signal } = (this.#attempt = new AbortController());
    const ended = () => signal.aborted || this.#retry();
    this.#read(signal).then(ended, ended);
  }

  #retry(): void {
    this.close();
    this.#timer = setTimeout(() => this.#connect(), RETRY_MS[this.#failures++] ?? RETRY_MS.at(-1));
    this.#deliver({ type: 'lost' });
  }

  #expectMore(): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#retry(), SILENCE_MS);
  }

  async #read(signal: AbortSignal): Promise<void> {
    this.#expectMore();
    const headers = this.#lastId ? { 'last-event-id': this.#lastId } : undefined;
    const path = `/api/events${queryString({ logs: this.#logs })}`;
    const response = await succeeded(await send(path, { headers, signal }));
    signal.throwIfAborted();
    this.#deliver({ type: 'open', resumed: headers !== undefined });

    const parser = createParser({
      onEvent: ({ id, event, data }) => {
        if (signal.aborted) return;
        this.#failures = 0;
        this.#lastId = id ?? this.#lastId;
        const parsed = { event, data: JSON.parse(data) as unknown } as StreamEvent;
        this.#deliver({ type: 'event', id, event: parsed });
      },
    });
    const decoder = new TextDecoder();
    for (const reader = response.body!.getReader(); ;) {
      const { done, value } = await reader.read();
      if (done || signal.aborted) return;
      this.#expectMore();
      parser.feed(decoder.decode(value, { stream: true }));
    }
  }
}
