import type { ContractId } from './contract.ts';
import {
  assertContract,
  define,
  definitionOf,
  isBare,
  type ImportDefinition,
  type ImportMap,
} from './imports.ts';

export type Lifetime = 'shared' | 'non-shared' | 'scoped';

/** One export of one part. Its identity is stable for as long as the part's is. */
export interface ExportDefinition {
  readonly contract: ContractId;
  readonly metadata: unknown;
  /** Picks the exported value from the instance. Without it, the instance is exported. */
  readonly select: ((instance: unknown) => unknown) | undefined;
  readonly next: ExportDefinition | undefined;
}

export interface NamedImport {
  readonly key: string;
  readonly site: 'constructor' | 'property';
  readonly definition: ImportDefinition;
}

/** An import as a part stores it. */
export interface StoredImport {
  readonly key: string;
  readonly contract: ContractId;
  /** Left out for the commonest import: a bare contract, passed to the constructor. */
  readonly terms: NamedImport | undefined;
  next: StoredImport | undefined;
}

/** How a part's instances are made and ended. */
export interface Recipe {
  readonly name: string;
  readonly lifetime: Lifetime;
  readonly create: (imports: Record<string, unknown>, ...args: unknown[]) => unknown;
  /** `handed`: an existing value. `external`: fetched from elsewhere. The container disposes neither. */
  readonly source: 'created' | 'handed' | 'external';
  readonly onImportsSatisfied: ((instance: unknown) => unknown) | undefined;
  readonly onDispose: ((instance: unknown) => unknown) | undefined;
}

/**
 * A part as data. Its imports and exports are linked lists, since most hold one item, and arrays would
 * double the objects that the garbage collector has to copy.
 */
export class PartDefinition implements Recipe {
  readonly name: string;
  readonly lifetime: Lifetime;
  readonly create: Recipe['create'];
  readonly source: Recipe['source'];
  readonly onImportsSatisfied: Recipe['onImportsSatisfied'];
  readonly onDispose: Recipe['onDispose'];
  /** @internal */
  readonly firstImport: StoredImport | undefined;
  /** @internal */
  readonly firstExport: ExportDefinition | undefined;

  /** @internal */
  constructor(recipe: Recipe, firstImport?: StoredImport, firstExport?: ExportDefinition) {
    this.name = recipe.name;
    this.lifetime = recipe.lifetime;
    this.create = recipe.create;
    this.source = recipe.source;
    this.onImportsSatisfied = recipe.onImportsSatisfied;
    this.onDispose = recipe.onDispose;
    this.firstImport = firstImport;
    this.firstExport = firstExport;
  }

  get imports(): NamedImport[] {
    return toArray(this.firstImport).map(
      ({ key, contract, terms }) =>
        terms ?? { key, site: 'constructor', definition: define(contract, 'one') },
    );
  }

  get exports(): ExportDefinition[] {
    return toArray(this.firstExport);
  }
}

function toArray<T extends { readonly next: T | undefined }>(first: T | undefined): T[] {
  // `push` would reserve room for 17.
  if (first && !first.next) return [first];
  const items: T[] = [];
  for (let item = first; item; item = item.next) items.push(item);
  return items;
}

/** A copy of a list, followed by `rest`. */
export function joined<T extends { readonly next: T | undefined }>(
  first: T | undefined,
  rest: T | undefined,
): T | undefined {
  return first ? toArray(first).reduceRight(prepend, rest) : rest;
}

const prepend = <T>(next: T | undefined, item: T): T | undefined => ({ ...item, next });

export function storeImports(imports: ImportMap, site: NamedImport['site']): StoredImport | undefined {
  let first: StoredImport | undefined;
  let last: StoredImport | undefined;
  for (const key in imports) {
    const stored = storeImport(key, imports[key]!, site);
    if (last) last.next = stored;
    else first = stored;
    last = stored;
  }
  return first;
}

function storeImport(key: string, request: ImportMap[string], site: NamedImport['site']): StoredImport {
  if (site === 'constructor' && isBare(request)) {
    assertContract(request);
    return { key, contract: request, terms: undefined, next: undefined };
  }
  const definition = definitionOf(request);
  return { key, contract: definition.contract, terms: { key, site, definition }, next: undefined };
}
