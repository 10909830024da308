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

  get imports(): readonly NamedImport[] {
    return listsOf(this).imports;
  }

  get exports(): Lists['exports'] {
    return listsOf(this).exports;
  }
}

interface Lists {
  imports: readonly NamedImport[];
  exports: readonly Pick<ExportDefinition, 'contract' | 'metadata'>[];
}

/** The arrays that a catalog's filter has asked for. The library itself walks the links. */
const lists = new WeakMap<PartDefinition, Lists>();

function listsOf(part: PartDefinition): Lists {
  if (!lists.has(part)) {
    const exports = exportsOf(part).map(({ contract, metadata }) => ({ contract, metadata }));
    lists.set(part, { imports: importsOf(part), exports });
  }
  return lists.get(part)!;
}

function toArray<T extends { readonly next: T | undefined }>(first: T | undefined): T[] {
  // `push` would reserve room for 17.
  if (first && !first.next) return [first];
  const items: T[] = [];
  for (let item = first; item; item = item.next) items.push(item);
  return items;
}

export const exportsOf = (part: PartDefinition): ExportDefinition[] => toArray(part.firstExport);

export const importsOf = (part: PartDefinition): NamedImport[] =>
  toArray(part.firstImport).map(
    ({ key, contract, terms }) => terms ?? { key, site: 'constructor', definition: define(contract, 'one') },
  );

/** A copy of a part's exports, followed by `rest`. */
export function exportsBefore(part: PartDefinition, rest?: ExportDefinition): ExportDefinition | undefined {
  return exportsOf(part).reduceRight<ExportDefinition | undefined>(
    (next, { contract, metadata, select }) => ({ contract, metadata, select, next }),
    rest,
  );
}

/** A copy of a part's imports, followed by `rest`. */
export function importsBefore(part: PartDefinition, rest?: StoredImport): StoredImport | undefined {
  return toArray(part.firstImport).reduceRight<StoredImport | undefined>(
    (next, { key, contract, terms }) => ({ key, contract, terms, next }),
    rest,
  );
}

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
