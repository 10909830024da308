import type { AnyPart } from '../part.ts';
import { definitionIn, entriesOf, partsIn, ReplaceableCatalog, type Catalog } from './catalog.ts';

const LIST = 'a list';

/** A list of parts. Its methods throw, and change nothing, when a container refuses. */
export class ListCatalog extends ReplaceableCatalog {
  readonly #origin: string;

  constructor(parts: Iterable<AnyPart> = [], origin = LIST) {
    super(entriesOf(parts, origin));
    this.#origin = origin;
  }

  add(...parts: AnyPart[]): void {
    this.replaceEntries([...this.entries(), ...entriesOf(parts, this.#origin)]);
  }

  remove(...parts: AnyPart[]): void {
    const leaving = new Set(parts.map((part) => part.partDefinition));
    this.replaceEntries(this.entries().filter((entry) => !leaving.has(entry.part)));
  }

  /** Parts that are in both the old and the new list keep their instances. */
  replace(parts: Iterable<AnyPart>): void {
    this.replaceEntries(entriesOf(parts, this.#origin));
  }
}

/** The parts that a module exports: `new ModuleCatalog(await import('./tools.js'), 'tools.js')`. */
export class ModuleCatalog extends ReplaceableCatalog {
  readonly #origin: string;

  constructor(module: object, origin = 'a module') {
    super(entriesOf(partsIn(module), origin));
    this.#origin = origin;
  }

  override notes(): readonly string[] {
    return this.entries().length > 0 ? [] : [`${this.#origin} exports no parts.`];
  }
}

/** A plain array as a catalog. It cannot change, and keeps no entries, which are seldom asked for twice. */
export function toCatalog(source: Catalog | readonly AnyPart[]): Catalog {
  if ('watch' in source) return source;
  const parts = [...source].map((part) => definitionIn(LIST, part));
  return {
    entries: () => parts.map((part) => ({ part, origin: LIST })),
    notes: () => [],
    watch: () => () => {},
  };
}
