import type { ExportDefinition, PartDefinition } from '../part-definition.ts';
import type { Build } from './build.ts';
import type { Link } from './link.ts';

/** What a container remembers about a part from one graph to the next. */
export class PartState {
  readonly part: PartDefinition;
  /** Higher ranks are disposed first. */
  rank: number;
  /** The instance of a shared part. */
  cell: Cell | undefined = undefined;
  /** How long the part's own code took to make its first instance. */
  createdInMs: number | undefined = undefined;

  constructor(part: PartDefinition, rank: number) {
    this.part = part;
    this.rank = rank;
  }
}

/** An instance that must be disposed. */
export interface Owned {
  readonly state: Pick<PartState, 'rank'> & Partial<Pick<PartState, 'part'>>;
  /** Counts up with each creation. */
  readonly serial: number;
  readonly instance: unknown;
  readonly dispose: (instance: unknown) => unknown;
}

/**
 * What instances are made for and end with: the container, a scope, a handle or a shared part. Owners form a
 * tree, linked so that joining and leaving cost no lookup.
 */
export class Owner {
  parent: Owner | undefined;
  /** The nearest scope, which may be this owner. */
  scope: Owner | undefined;
  /** Scoped instances, if this is a scope. */
  cells: Map<PartState, Cell> | undefined = undefined;
  owned: Owned[] | undefined = undefined;
  /** The parts whose imports were handed out for this owner, not counting the non-shared parts below them. */
  roots: PartDefinition[] | undefined = undefined;
  links: Link[] | undefined = undefined;
  closed = false;
  #first: Owner | undefined = undefined;
  #next: Owner | undefined = undefined;
  #previous: Owner | undefined = undefined;

  constructor(parent: Owner | undefined, isScope = false) {
    this.parent = parent;
    this.scope = isScope ? this : parent?.scope;
    if (!parent) return;
    this.#next = parent.#first;
    if (this.#next) this.#next.#previous = this;
    parent.#first = this;
  }

  pin(part: PartDefinition): void {
    if (!this.roots) this.roots = [part];
    else if (this.roots[0] !== part && !this.roots.includes(part)) this.roots.push(part);
  }

  /** This owner and all below it. */
  subtree(): Owner[] {
    const owners: Owner[] = [this];
    for (let position = 0; position < owners.length; position++) {
      for (let child = owners[position]!.#first; child; child = child.#next) owners.push(child);
    }
    return owners;
  }

  /** Leaves the tree with all below it, and adds what they owned to `orphans`. */
  close(orphans: Owned[] = []): Owned[] {
    if (this.closed) return orphans;
    if (this.#previous) this.#previous.#next = this.#next;
    else if (this.parent) this.parent.#first = this.#next;
    if (this.#next) this.#next.#previous = this.#previous;
    if (this.#first) for (const owner of this.subtree()) owner.empty(orphans);
    else this.empty(orphans);
    return orphans;
  }

  protected empty(orphans: Owned[]): void {
    if (this.owned) for (const owned of this.owned) orphans.push(owned);
    this.closed = true;
    this.parent = this.#first = this.#next = this.#previous = undefined;
    this.scope = this.cells = this.owned = this.roots = this.links = undefined;
  }
}

/** The one instance of a shared part, or of a scoped part within a scope. */
export class Cell extends Owner {
  readonly state: PartState;
  instance: unknown = undefined;
  constructed = false;
  /** Set until the instance has all its imports. */
  build: Build | undefined = undefined;
  /** Exported members and intercepted values. */
  presented: Map<ExportDefinition, unknown> | undefined = undefined;

  constructor(home: Owner, state: PartState) {
    super(home);
    this.state = state;
    if (state.part.lifetime === 'shared') state.cell = this;
    else (home.cells ??= new Map()).set(state, this);
  }

  protected override empty(orphans: Owned[]): void {
    if (this.state.cell === this) this.state.cell = undefined;
    else this.parent?.cells?.delete(this.state);
    this.instance = this.presented = this.build = undefined;
    super.empty(orphans);
  }
}
