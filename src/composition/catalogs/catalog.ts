import type { PartDefinition } from '../part-definition.ts';
import { isPart, type AnyPart } from '../part.ts';
import { ChangeFeed, type CatalogObserver } from './change-feed.ts';

export interface CatalogEntry {
  readonly part: PartDefinition;
  /** Where the part came from, for people to read. */
  readonly origin: string;
}

/** A source of parts that may change. A container takes catalogs as its own parts and as providers. */
export interface Catalog {
  entries(): readonly CatalogEntry[];
  /** What was read and what was skipped. Shown when an import is missing. */
  notes(): readonly string[];
  /** Returns the function that stops watching. */
  watch(observer: CatalogObserver): () => void;
}

/** A catalog whose contents are replaced whole, in a step that its containers may refuse. */
export abstract class ReplaceableCatalog implements Catalog {
  readonly #feed = new ChangeFeed();
  #entries: readonly CatalogEntry[];

  constructor(entries: readonly CatalogEntry[] = []) {
    this.#entries = entries;
  }

  entries(): readonly CatalogEntry[] {
    return this.#entries;
  }

  notes(): readonly string[] {
    return [];
  }

  watch(observer: CatalogObserver): () => void {
    return this.#feed.watch(observer);
  }

  protected replaceEntries(entries: readonly CatalogEntry[]): void {
    const before = this.#entries;
    this.#entries = entries;
    this.#feed.publish(() => (this.#entries = before));
  }
}

export function definitionIn(origin: string, part: AnyPart): PartDefinition {
  if (!isPart(part)) throw new TypeError(`${origin} holds something that is not a part: ${String(part)}.`);
  return part.partDefinition;
}

export function entriesOf(parts: Iterable<AnyPart>, origin: string): CatalogEntry[] {
  return [...parts].map((part) => ({ part: definitionIn(origin, part), origin }));
}

/** The parts among a module's exports, each exported by itself or in an array. */
export function partsIn(module: object): AnyPart[] {
  return [...new Set(Object.values(module).flat().filter(isPart))];
}
