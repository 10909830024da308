import { entriesOf, type Catalog, type CatalogEntry } from '../catalogs/catalog.ts';
import { ChangeFeed, type PreparedChange } from '../catalogs/change-feed.ts';
import { reportExport, type ExportReport } from '../diagnostics.ts';
import { disposedError } from '../errors.ts';
import { buildGraph } from '../graph/build-graph.ts';
import { explainRejection } from '../graph/explain.ts';
import type { Graph } from '../graph/graph.ts';
import type { GraphEntry } from '../graph/node.ts';
import { exportsOf } from '../part-definition.ts';
import type { AnyPart } from '../part.ts';
import { Activator, type Wrapper } from './activator.ts';
import type { Disposer } from './disposal.ts';
import { Plans } from './plans.ts';
import { assertHarmless, refusal, tryOut } from './recomposition.ts';

/** Parts, objects and values to add and remove in one step. */
export interface Batch {
  add?: readonly AnyPart[];
  remove?: readonly AnyPart[];
  /** Where the added parts came from, for diagnostics. */
  origin?: string;
}

/** The exports that a change makes available and takes away. */
export interface ExportsChange {
  added: ExportReport[];
  removed: ExportReport[];
}

export type ChangeListener = (change: ExportsChange) => void;

/** A catalog whose entries may rank among themselves, as a parent container's do. */
export interface Source extends Catalog {
  entries(): readonly GraphEntry[];
}

interface ComposerOptions {
  disposer: Disposer;
  wrap: Wrapper | undefined;
  compile: boolean;
}

function exportsOnlyIn(graph: Graph, other: Graph): ExportReport[] {
  return graph.nodes
    .filter((node) => !node.rejection && !other.accepted(node.part))
    .flatMap((node) => exportsOf(node.part).map((definition) => reportExport({ node, definition })));
}

/** Keeps a container's graph in step with its catalogs and batches. */
export class Composer {
  readonly activator: Activator;
  readonly plans: Plans;
  /** Child containers, which may refuse a change too. */
  readonly children = new ChangeFeed();
  readonly listeners = { changing: new Set<ChangeListener>(), changed: new Set<ChangeListener>() };
  /** In priority order. The first shares its tier with the batches. */
  readonly #sources: readonly Source[];
  readonly #stops: (() => void)[];
  #batched: readonly CatalogEntry[] = [];

  constructor(sources: readonly Source[], { disposer, wrap, compile }: ComposerOptions) {
    this.#sources = sources;
    this.activator = new Activator(buildGraph(this.#entries([])), disposer, wrap);
    this.plans = new Plans(this.activator, () => this.notes(), compile);
    this.#stops = sources.map((source) => source.watch(() => this.#prepare(this.#batched)));
  }

  notes(): string[] {
    return this.#sources.flatMap((source) => source.notes());
  }

  compose({ add = [], remove = [], origin = 'a batch' }: Batch): void {
    if (this.activator.root.closed) throw disposedError();
    const leaving = new Set(remove.map((part) => part.partDefinition));
    const batched = new Set(this.#batched.map((entry) => entry.part));
    for (const part of leaving) {
      if (!batched.has(part)) throw refusal(`${part.name} cannot be removed, since no batch added it.`);
    }
    this.#prepare([
      ...this.#batched.filter((entry) => !leaving.has(entry.part)),
      ...entriesOf(add, origin),
    ]).commit();
  }

  /** Lets go of the catalogs and of everything that they held. */
  close(): void {
    for (const stop of this.#stops.splice(0)) stop();
    this.#batched = [];
    this.activator.enrolAll();
    this.activator.graph.retire();
    this.activator.graph = buildGraph([]);
    this.plans.clear();
  }

  #entries(batched: readonly CatalogEntry[]): GraphEntry[] {
    const ranked = this.#sources.map((source, base) =>
      base === 0
        ? source.entries()
        : source.entries().map((entry) => ({ ...entry, tier: base + (entry.tier ?? 0) })),
    );
    return ([] as GraphEntry[]).concat(batched, ...ranked);
  }

  #prepare(batched: readonly CatalogEntry[]): PreparedChange {
    const { activator, plans, listeners } = this;
    if (activator.journal) throw refusal('A part tried to make a change while another was being applied.');
    const previous = activator.graph;
    const next = buildGraph(this.#entries(batched));

    assertHarmless(activator, next);
    const batchedNodes = batched.map((entry) => next.byPart.get(entry.part)!);
    const broken = batchedNodes.find((node) => node.rejection);
    if (broken) throw refusal(explainRejection(next, broken));

    const change = { added: exportsOnlyIn(next, previous), removed: exportsOnlyIn(previous, next) };
    const noticeable = change.added.length + change.removed.length > 0;
    if (noticeable) for (const listener of listeners.changing) listener(change);
    if (activator.graph !== previous) throw refusal('A "changing" listener made a change of its own.');

    const addedObjects = batchedNodes.filter(
      ({ part }) => part.source === 'handed' && !previous.byPart.has(part),
    );
    const earlierBatches = this.#batched;
    let own: PreparedChange | undefined;
    const rollback = () => {
      own?.rollback();
      this.#batched = earlierBatches;
      plans.clear();
    };
    try {
      plans.clear();
      this.#batched = batched;
      own = tryOut(activator, next, addedObjects);
      const children = this.children.prepare();
      return {
        rollback: () => {
          children.rollback();
          rollback();
        },
        commit: () => {
          children.commit();
          own?.commit();
          if (!noticeable) return;
          for (const listener of listeners.changed) void activator.disposer.watch(() => listener(change));
        },
      };
    } catch (error) {
      rollback();
      throw error;
    }
  }
}
