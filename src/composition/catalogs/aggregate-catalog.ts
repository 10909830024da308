import type { Catalog, CatalogEntry } from './catalog.ts';
import { ChangeFeed, type CatalogObserver } from './change-feed.ts';

/** Several catalogs as one. Catalogs can join and leave. */
export class AggregateCatalog implements Catalog {
  readonly #feed = new ChangeFeed();
  #members: readonly Catalog[];
  #watchers = 0;
  #stops: (() => void)[] = [];

  constructor(catalogs: Iterable<Catalog> = []) {
    this.#members = [...catalogs];
  }

  entries(): readonly CatalogEntry[] {
    return this.#members.flatMap((member) => member.entries());
  }

  notes(): readonly string[] {
    return this.#members.flatMap((member) => member.notes());
  }

  watch(observer: CatalogObserver): () => void {
    let stop: (() => void) | undefined = this.#feed.watch(observer);
    if (++this.#watchers === 1) this.#follow();
    return () => {
      if (!stop) return;
      stop();
      stop = undefined;
      if (--this.#watchers === 0) this.#follow();
    };
  }

  add(catalog: Catalog): void {
    this.#replace([...this.#members, catalog]);
  }

  remove(catalog: Catalog): void {
    this.#replace(this.#members.filter((member) => member !== catalog));
  }

  #replace(members: readonly Catalog[]): void {
    const before = this.#members;
    const adopt = (list: readonly Catalog[]) => {
      this.#members = list;
      this.#follow();
    };
    adopt(members);
    this.#feed.publish(() => adopt(before));
  }

  /** Members are watched only while this catalog is, so that they do not keep it alive. */
  #follow(): void {
    for (const stop of this.#stops) stop();
    const watched = this.#watchers > 0 ? this.#members : [];
    this.#stops = watched.map((member) => member.watch(() => this.#feed.prepare()));
  }
}
