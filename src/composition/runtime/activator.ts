import { CompositionError, disposedError } from '../errors.ts';
import { shorten } from '../graph/explain.ts';
import type { Graph } from '../graph/graph.ts';
import { isEager, targetsOf, type Node } from '../graph/node.ts';
import type { Offer } from '../graph/offers.ts';
import type { ImportDefinition } from '../imports.ts';
import type { ExportDefinition } from '../part-definition.ts';
import { Build } from './build.ts';
import { factoryOf, lazyOf } from './deferred-exports.ts';
import type { Disposer } from './disposal.ts';
import { isPlain, makeInStages, makePlain, NO_ARGUMENTS } from './instantiation.ts';
import { enrol, makeLoose, mayBeLoose, Underway } from './loose-instances.ts';
import { Cell, Owner, type PartState } from './owner.ts';
import { after, orUndo, Pending, type Soon } from './pending.ts';

/** From this depth on, shared parts are created bottom-up instead of recursively. */
const BOTTOM_UP_DEPTH = 64;
/** Nested creations beyond this are refused while the call stack still has room. */
const MAX_DEPTH = 256;

/** Applies a container's interceptors to an exported value. */
export type Wrapper = (offer: Offer, value: unknown) => unknown;

/**
 * Decides, by lifetime, whether an export needs a new instance. The synchronous paths hold no closures,
 * which would cost an allocation per call; the asynchronous ones are separate methods for that reason.
 */
export class Activator {
  readonly root = new Owner(undefined);
  readonly disposer: Disposer;
  readonly wrap: Wrapper | undefined;
  graph: Graph;
  /** While a change is being tried out, the owners to close if it is refused. */
  journal: Owner[] | undefined = undefined;
  #depth = 0;
  #bottomUp = false;

  constructor(graph: Graph, disposer: Disposer, wrap: Wrapper | undefined) {
    this.graph = graph;
    this.disposer = disposer;
    this.wrap = wrap;
  }

  stateOf(node: Node): PartState {
    return node.state ?? enrol(node, this.root);
  }

  /** Call this before walking or closing the tree of owners, which loose instances are not in. */
  enrolAll(): void {
    for (const node of this.graph.nodes) this.stateOf(node);
  }

  /** What one export contributes to a part's fixed import. */
  item(request: ImportDefinition, offer: Offer, owner: Owner): Soon<unknown> {
    if (request.delivery === 'value') return this.valueOf(offer, owner, NO_ARGUMENTS);
    if (request.delivery === 'lazy') return lazyOf(this, offer, owner);
    return factoryOf(this, offer, owner, request.delivery === 'scoped-factory');
  }

  /** The same for a query or a recomposable import, which the graph's wiring does not account for. */
  deliver(request: ImportDefinition, offer: Offer, owner: Owner): Soon<unknown> {
    return request.delivery === 'value' ? this.take(offer, owner) : this.item(request, offer, owner);
  }

  /** The exported value, with a note that the imports of its part have been handed out. */
  take(offer: Offer, owner: Owner, args = NO_ARGUMENTS): Soon<unknown> {
    if (owner.closed) throw disposedError();
    const value = this.valueOf(offer, owner, args);
    if (offer.node.part.lifetime === 'non-shared') owner.pin(offer.node.part);
    return value;
  }

  valueOf(offer: Offer, owner: Owner, args: readonly unknown[]): Soon<unknown> {
    const { node } = offer;
    if (mayBeLoose(node) && !offer.definition.select && !this.wrap) {
      if (node.looseCreatedInNs !== undefined) return node.loose;
      const ordinary = !node.loose && !owner.closed && args.length === 0;
      if (ordinary && !this.journal && this.#depth < BOTTOM_UP_DEPTH) return this.#startLoose(offer);
    }
    const made =
      node.part.lifetime === 'non-shared' ? this.#fresh(node, owner, args) : this.activate(node, owner, args);
    return made instanceof Pending ? this.#presentLater(offer, made) : this.#present(offer, made);
  }

  /** The cell of a shared or scoped part, created if need be. */
  activate(node: Node, requester: Owner, args = NO_ARGUMENTS): Soon<Cell> {
    const cell = this.#existingCell(node, requester);
    if (!cell) return this.#start(node, requester, args);
    return cell.build ? join(cell, cell.build, requester) : cell;
  }

  #existingCell(node: Node, requester: Owner): Cell | undefined {
    const state = this.stateOf(node);
    return node.part.lifetime === 'shared' ? state.cell : requester.scope?.cells?.get(state);
  }

  #presentLater(offer: Offer, made: Soon<unknown>): Soon<unknown> {
    return after(made, (ready) => this.#present(offer, ready));
  }

  /** `made` is the instance of a non-shared part, or else the cell. */
  #present(offer: Offer, made: unknown): unknown {
    if (offer.node.part.lifetime === 'non-shared') return this.#dress(offer, made);
    const cell = made as Cell;
    if (cell.closed) throw disposedError();
    if (!offer.definition.select && !this.wrap) return cell.instance;
    const presented = (cell.presented ??= new Map<ExportDefinition, unknown>());
    if (!presented.has(offer.definition)) presented.set(offer.definition, this.#dress(offer, cell.instance));
    return presented.get(offer.definition);
  }

  #dress(offer: Offer, instance: unknown): unknown {
    const { select } = offer.definition;
    const value = select ? select(instance) : instance;
    return this.wrap ? this.wrap(offer, value) : value;
  }

  #fresh(node: Node, owner: Owner, args: readonly unknown[]): Soon<unknown> {
    this.#descend(node);
    try {
      return isPlain(node) ? makePlain(this, node, owner, args) : makeInStages(this, [{ node, owner, args }]);
    } finally {
      this.#depth--;
    }
  }

  #start(node: Node, requester: Owner, args: readonly unknown[]): Soon<Cell> {
    const home = node.part.lifetime === 'shared' ? this.root : requester.scope;
    if (requester.closed) throw disposedError();
    if (!home) {
      const message = `${node.part.name} is scoped, but was asked for outside a scope. Use createScope().`;
      throw new CompositionError('needs-scope', message);
    }
    if (this.#depth >= BOTTOM_UP_DEPTH && !this.#bottomUp) this.#createBottomUp(node, requester);

    const build = new Build(node.part.name, requester);
    this.#descend(node);
    try {
      return isPlain(node)
        ? this.#startPlain(node, home, build, args)
        : this.#startGroup(node, home, build, args);
    } finally {
      this.#depth--;
    }
  }

  #open(node: Node, home: Owner, build: Build): Cell {
    const cell = new Cell(home, this.stateOf(node));
    cell.build = build;
    this.journal?.push(cell);
    return cell;
  }

  #startLoose(offer: Offer): Soon<unknown> {
    const { node } = offer;
    const underway = (node.loose = new Underway());
    let made: Soon<unknown>;
    this.#depth++;
    try {
      made = makeLoose(this, node, underway);
    } catch (error) {
      node.loose = undefined;
      if (underway.cell) this.disposer.abandon(underway.cell);
      throw error;
    } finally {
      this.#depth--;
    }
    const { cell } = underway;
    return cell ? this.#presentLater(offer, this.#finish(cell.build, [cell], cell, made)) : made;
  }

  #startPlain(node: Node, home: Owner, build: Build, args: readonly unknown[]): Soon<Cell> {
    const cell = this.#open(node, home, build);
    let made: Soon<unknown>;
    try {
      made = makePlain(this, node, cell, args);
    } catch (error) {
      this.disposer.abandon(cell);
      throw error;
    }
    if (made instanceof Pending) return this.#finish(build, [cell], cell, made);
    cell.build = undefined;
    return cell;
  }

  /** Parts that import each other through properties succeed or fail together. */
  #startGroup(first: Node, home: Owner, build: Build, args: readonly unknown[]): Soon<Cell> {
    const members = (first.wiring.group ?? [first])
      .filter((node) => !this.#existingCell(node, home))
      .map((node) => ({
        node,
        owner: this.#open(node, home, build),
        args: node === first ? args : NO_ARGUMENTS,
      }));
    const cells = members.map(({ owner }) => owner);
    const wanted = members.find(({ node }) => node === first)!.owner;
    const made = orUndo(
      () => makeInStages(this, members),
      () => this.#abandon(cells),
    );
    return this.#finish(build, cells, wanted, made);
  }

  #finish(build: Build | undefined, cells: Cell[], wanted: Cell, made: Soon<unknown>): Soon<Cell> {
    const done = orUndo(
      () => after(made, () => cells.forEach((cell) => (cell.build = undefined))),
      () => this.#abandon(cells),
    );
    if (build && done instanceof Pending) build.pending = done;
    return after(done, () => wanted);
  }

  #abandon(cells: Cell[]): void {
    for (const cell of cells.toReversed()) this.disposer.abandon(cell);
  }

  #createBottomUp(top: Node, requester: Owner): void {
    const needed = new Set([top]);
    for (const node of needed) for (const target of targetsOf(node, isEager)) needed.add(target);
    const below = [...needed].filter((node) => node.rank < top.rank && node.part.lifetime !== 'non-shared');
    this.#bottomUp = true;
    try {
      for (const node of below.toSorted((a, b) => a.rank - b.rank)) this.activate(node, requester);
    } finally {
      this.#bottomUp = false;
    }
  }

  #descend(node: Node): void {
    if (this.#depth >= MAX_DEPTH) {
      const message = `${node.part.name} is more than ${MAX_DEPTH} nested creations deep. Make some parts in this chain shared, or import them lazily.`;
      throw new CompositionError('too-deep', message);
    }
    this.#depth++;
  }
}

/** Waits for a creation that is under way, unless that creation is itself waiting for the requester. */
function join(cell: Cell, build: Build, requester: Owner): Soon<Cell> {
  const asking = Build.of(requester);
  const path = asking?.pathFrom(build);
  if (build.pending && !path) {
    if (asking) build.waiters.push(asking);
    return after(build.pending, () => cell);
  }
  if (cell.constructed) return cell;
  const { name } = cell.state.part;
  const steps = shorten([...(path ?? [build.name]), name]).join(' → ');
  throw new CompositionError('cycle', `${name} is needed while it is being constructed: ${steps}.`);
}
