import type { ServedSite } from '../../protocol/site-contracts.ts';

/** The sites that a server was last told to serve, and the turn-taking of the work that follows from them. */
export class WantedSites {
  #sites: readonly ServedSite[] = [];
  #announce!: () => void;
  readonly #announced = new Promise<void>((resolve) => (this.#announce = resolve));
  #tail: Promise<unknown> = Promise.resolve();

  set(sites: readonly ServedSite[]): void {
    this.#sites = sites;
    this.#announce();
  }

  /**
   * Runs tasks one at a time, each with the latest sites. None runs before the daemon has named them, which it does
   * as soon as the plugin runs. A task must not wait for `SiteDirectory.refresh`, which needs a turn of its own.
   */
  inTurn<T>(task: (sites: readonly ServedSite[]) => T | Promise<T>): Promise<T> {
    const result = this.#tail.then(() => this.#announced).then(() => task(this.#sites));
    this.#tail = result.catch(() => {});
    return result;
  }
}
