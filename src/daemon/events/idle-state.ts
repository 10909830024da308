import type { Limits } from '../store/limits.ts';

/**
 * Whether the console is idle: no client reads the event stream, and nothing has been asked or has happened for a while.
 * Whatever samples or polls does so seldom then.
 */
export class IdleState {
  /** The time between two samples or polls while it is idle. */
  readonly pollMs: number;
  readonly #listeners = new Set<() => void>();
  readonly #pollListeners = new Set<() => void>();
  readonly #timer: NodeJS.Timeout;
  #isIdle = false;
  #isQuiet = false;
  #holds = 0;

  constructor({ limits }: { limits: Pick<Limits, 'idle'> }) {
    this.pollMs = limits.idle.pollMs;
    this.#timer = setTimeout(() => {
      this.#isQuiet = true;
      this.#set(this.#holds === 0);
    }, limits.idle.afterMs).unref();
  }

  get isIdle(): boolean {
    return this.#isIdle;
  }

  /** Nothing has been asked or has happened for a while, though a client may be watching. */
  get isQuiet(): boolean {
    return this.#isQuiet;
  }

  /** Says that something has happened. */
  touch(): void {
    this.#isQuiet = false;
    this.#timer.refresh();
    this.#set(false);
  }

  /** Like `touch`, and also the plugins that were unloaded in a pause of their polls are to poll again. */
  wantPolls(): void {
    this.touch();
    for (const listener of this.#pollListeners) listener();
  }

  /** Keeps it from being idle until the result is called. */
  hold(): () => void {
    this.#holds++;
    this.wantPolls();
    return () => {
      this.#holds--;
      this.touch();
    };
  }

  /** Returns the way to stop. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Returns the way to stop. */
  onPollsWanted(listener: () => void): () => void {
    this.#pollListeners.add(listener);
    return () => void this.#pollListeners.delete(listener);
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    this.#listeners.clear();
    this.#pollListeners.clear();
  }

  #set(isIdle: boolean): void {
    if (isIdle === this.#isIdle) return;
    this.#isIdle = isIdle;
    for (const listener of this.#listeners) listener();
  }
}
