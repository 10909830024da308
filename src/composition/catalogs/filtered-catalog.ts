import type { Catalog, CatalogEntry } from './catalog.ts';
import type { CatalogObserver } from './change-feed.ts';

/** The parts of another catalog that pass a test. Follows that catalog's changes. */
export class FilteredCatalog implements Catalog {
  readonly #inner: Catalog;
  readonly #test: (entry: CatalogEntry) => boolean;

  constructor(inner: Catalog, test: (entry: CatalogEntry) => boolean) {
    this.#inner = inner;
    this.#test = test;
  }

  entries(): readonly CatalogEntry[] {
    return this.#inner.entries().filter((entry) => this.#test(entry));
  }

  notes(): readonly string[] {
    const hidden = this.#inner.entries().filter((entry) => !this.#test(entry));
    const names = hidden.map((entry) => entry.part.name).join(', ');
    return [...this.#inner.notes(), ...(hidden.length > 0 ? [`A filter left out ${names}.`] : [])];
  }

  watch(observer: CatalogObserver): () => void {
    return this.#inner.watch(observer);
  }
}
