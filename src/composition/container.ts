import type { Catalog } from './catalogs/catalog.ts';
import { toCatalog } from './catalogs/list-catalog.ts';
import type { ContractId } from './contract.ts';
import {
  reportExport,
  reportParts,
  type CompositionReport,
  type ExportReport,
  type PartReport,
} from './diagnostics.ts';
import { disposedError } from './errors.ts';
import type { Graph } from './graph/graph.ts';
import { applyInterceptors, type Interceptor } from './interception.ts';
import { isPart, type AnyPart } from './part.ts';
import type { Wrapper } from './runtime/activator.ts';
import { Composer, type Batch, type ChangeListener, type Source } from './runtime/composer.ts';
import { disposeAll, Disposer, sortForDisposal } from './runtime/disposal.ts';
import { Owner } from './runtime/owner.ts';
import { isMirror, parentSource } from './runtime/parent-source.ts';
import { Scope } from './scope.ts';

export interface ContainerOptions {
  /** Further sources of exports, in priority order. A single import takes the first that has a match. */
  providers?: readonly Catalog[];
  /** The last provider. This container is one scope of it, and is disposed with it at the latest. */
  parent?: Container;
  /** Applied to every export, and inherited by child containers. The first is the outermost. */
  interceptors?: readonly Interceptor[];
  /** Receives failures that no caller waits for. The default is the parent's, or `console.error`. */
  onError?: (error: unknown) => void;
  /** Set to `false` where a content security policy forbids `new Function`. Much-used queries get slower. */
  compile?: boolean;
}

function wrapperOf(own: readonly Interceptor[], all: readonly Interceptor[]): Wrapper | undefined {
  if (all.length === 0) return undefined;
  return ({ node: { part }, definition: { contract, metadata } }, value) =>
    applyInterceptors(isMirror(part) ? own : all, value, { contract, metadata, part: part.name });
}

/** Composes parts. It checks the whole graph up front, and creates each part when it is first needed. */
export class Container extends Scope {
  readonly #composer: Composer;
  readonly #interceptors: readonly Interceptor[];
  /** This container's scope within its parent. */
  readonly #scopeInParent: Owner | undefined;

  constructor(catalog: Catalog | readonly AnyPart[] = [], options: ContainerOptions = {}) {
    const { providers = [], parent, interceptors = [], onError, compile = true } = options;
    const above = parent && parent.#composer;
    if (above?.activator.root.closed) throw disposedError();
    const link = above && new Owner(above.activator.root, true);
    const sources: Source[] = [toCatalog(catalog), ...providers];
    if (above && link) sources.push(parentSource(above, link));
    const inherited = parent ? [...interceptors, ...parent.#interceptors] : interceptors;
    const disposer = above && !onError ? above.activator.disposer : new Disposer(onError ?? console.error);

    const composer = new Composer(sources, { disposer, wrap: wrapperOf(interceptors, inherited), compile });
    super(composer, composer.activator.root);
    this.#composer = composer;
    this.#interceptors = inherited;
    this.#scopeInParent = link;
    // Outranks every part, so that the parent disposes its children before anything they may use.
    const state = { rank: Number.MAX_SAFE_INTEGER };
    if (link) link.owned = [{ state, serial: 0, instance: this, dispose: () => this.#releaseOwn() }];
  }

  /**
   * Adds and removes parts in one step with one recomposition. Throws, and changes nothing, if an added part
   * lacks an import or an import in use would suffer. Added objects get their imports at once.
   */
  compose(batch: Batch): void {
    this.#composer.compose(batch);
  }

  /** Waits for what changes left running: asynchronous imports, hooks and disposals. */
  settled(): Promise<void> {
    return this.#composer.activator.disposer.settled();
  }

  /** Listens before or after exports change. A `changing` listener may throw to refuse. Returns the way to stop. */
  on(event: 'changing' | 'changed', listener: ChangeListener): () => void {
    const listeners = this.#composer.listeners[event];
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  /** Every available export, from catalogs, batches and providers alike. Creates nothing. */
  exports(): ExportReport[] {
    return this.#graph().available().map(reportExport);
  }

  /** The whole graph, ready for `JSON.stringify`. */
  describe(): CompositionReport {
    const graph = this.#graph();
    return { parts: reportParts(graph, graph.nodes), notes: this.#composer.notes() };
  }

  /** The report on a part, or on each part that exports a contract, rejected ones included. */
  explain(subject: ContractId | AnyPart): PartReport[] {
    const graph = this.#graph();
    if (!isPart(subject))
      return reportParts(
        graph,
        graph.offers.all(subject).map((offer) => offer.node),
      );
    const node = graph.byPart.get(subject.partDefinition);
    return reportParts(graph, node ? [node] : []);
  }

  protected override release(): Promise<void> | undefined {
    const scope = this.#scopeInParent;
    // The parent's scope disposes this container first, and then the scoped parts made for it.
    return scope ? disposeAll(sortForDisposal(scope.close())) : this.#releaseOwn();
  }

  #releaseOwn(): Promise<void> | undefined {
    this.#composer.close();
    return super.release();
  }

  #graph(): Graph {
    const { root, graph } = this.#composer.activator;
    if (root.closed) throw disposedError();
    return graph;
  }
}
