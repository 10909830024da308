export { AggregateCatalog } from './catalogs/aggregate-catalog.ts';
export { entriesOf, ReplaceableCatalog, type Catalog, type CatalogEntry } from './catalogs/catalog.ts';
export type { CatalogObserver, PreparedChange } from './catalogs/change-feed.ts';
export { DeferredCatalog, type DeferredStatus, type PartFetcher } from './catalogs/deferred-catalog.ts';
export { FilteredCatalog } from './catalogs/filtered-catalog.ts';
export { ListCatalog, ModuleCatalog } from './catalogs/list-catalog.ts';
export { Container, type ContainerOptions } from './container.ts';
export {
  contract,
  type AnyContract,
  type ArgumentsOf,
  type Contract,
  type ContractId,
  type MetadataOf,
  type NoMetadata,
  type PlainContract,
  type ValueOf,
} from './contract.ts';
export {
  analyze,
  type CompositionReport,
  type ExportReport,
  type ImportReport,
  type PartReport,
  type RejectionReport,
} from './diagnostics.ts';
export { CompositionError, type CompositionErrorCode } from './errors.ts';
export type { Factory, Handle, Lazy, Live, Releasable } from './handles.ts';
export {
  many,
  one,
  optional,
  some,
  type Cardinality,
  type ConstructorImports,
  type Import,
  type Imported,
  type ImportMap,
} from './imports.ts';
export {
  intercept,
  interceptCalls,
  type ExportInfo,
  type Interceptor,
  type Invocation,
} from './interception.ts';
export {
  classPart,
  externalPart,
  objectPart,
  part,
  valuePart,
  type AnyPart,
  type MetadataArgument,
  type Part,
  type PartOptions,
} from './part.ts';
export type { Lifetime } from './part-definition.ts';
export type { Batch, ExportsChange } from './runtime/composer.ts';
export type { Scope } from './scope.ts';
