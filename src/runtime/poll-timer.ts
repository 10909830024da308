/** Times a plugin's polls, which are seldom or paused while the console is idle. */
export class PollTimer {
  /** Each sets the timer of one wait anew. */
  readonly #waits = new Set<() => void>();
  readonly #paused = new Set<() => void>();
  #shortestMs = 0;

  get hasPaused(): boolean {
    return this.#paused.size > 0;
  }

  /** It is 0 unless the console is idle. Also applies to the waits that have begun. */
  setShortestInterval(ms: number): void {
    this.#shortestMs = ms;
    for (const setTimer of this.#waits) setTimer();
  }

  /** With `onPause`, it has no timer at all while the console is idle. */
  next(intervalMs: number, signal?: AbortSignal, onPause?: () => void): Promise<boolean> {
    if (signal?.aborted) return Promise.resolve(false);
    const startedAt = performance.now();
    return new Promise((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const finish = () => {
        clearTimeout(timer);
        this.#waits.delete(setTimer);
        this.#paused.delete(setTimer);
        signal?.removeEventListener('abort', finish);
        resolve(!signal?.aborted);
      };
      const setTimer = () => {
        clearTimeout(timer);
        const wasPaused = this.#paused.delete(setTimer);
        const leftMs = startedAt + Math.max(intervalMs, this.#shortestMs) - performance.now();
        if (onPause && this.#shortestMs > 0) {
          this.#paused.add(setTimer);
          if (!wasPaused) onPause();
        } else if (wasPaused && leftMs <= 0) {
          // At once, since the next pause could come before a timer does.
          finish();
        } else {
          timer = setTimeout(finish, Math.max(0, Math.ceil(leftMs)));
        }
      };
      signal?.addEventListener('abort', finish);
      this.#waits.add(setTimer);
      setTimer();
    });
  }
}
