export interface BackoffLimits {
  attempts: number;
  firstDelayMs: number;
  maxDelayMs: number;
  /** After this long without a failure, the count starts over. */
  stableAfterMs: number;
}

/** Schedules restarts at doubling intervals, and gives up. */
export class Backoff {
  readonly #limits: BackoffLimits;
  #used = 0;
  #timer: NodeJS.Timeout | undefined;
  retryAt: Date | undefined;

  constructor(limits: BackoffLimits) {
    this.#limits = limits;
  }

  /** Schedules `retry` unless the attempts are used up, and returns a sentence that says which. */
  schedule(ranForMs: number, retry: () => void): string {
    const { attempts, firstDelayMs, maxDelayMs, stableAfterMs } = this.#limits;
    this.cancel();
    if (ranForMs >= stableAfterMs) this.#used = 0;
    if (this.#used >= attempts)
      return `Gave up after ${attempts} ${attempts === 1 ? 'restart' : 'restarts'}.`;

    const delay = Math.min(firstDelayMs * 2 ** this.#used++, maxDelayMs);
    this.retryAt = new Date(Date.now() + delay);
    this.#timer = setTimeout(() => {
      this.cancel();
      retry();
    }, delay);
    return `Restart ${this.#used} of ${attempts} is scheduled.`;
  }

  cancel(): void {
    clearTimeout(this.#timer);
    this.retryAt = undefined;
  }

  reset(): void {
    this.cancel();
    this.#used = 0;
  }
}
