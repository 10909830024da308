import type { IdleReport } from '../../protocol/rpc.ts';

/** The time for which a running plugin has no process that can take calls. */
export class UnloadedPeriod {
  /** What its last process said, if it has had one. */
  readonly report: IdleReport | undefined;
  /** Resolves once the plugin is loaded, has failed or is being stopped. */
  readonly over: Promise<void>;
  readonly #startedAt = performance.now();
  readonly #timer: NodeJS.Timeout | undefined;
  #resolve!: () => void;

  constructor(report: IdleReport | undefined, reloadAfterMinutes: number | undefined, reload: () => void) {
    this.report = report;
    this.over = new Promise((resolve) => (this.#resolve = resolve));
    if (reloadAfterMinutes) this.#timer = setTimeout(reload, reloadAfterMinutes * 60_000).unref();
  }

  get lengthMs(): number {
    return performance.now() - this.#startedAt;
  }

  end(): void {
    clearTimeout(this.#timer);
    this.#resolve();
  }
}
