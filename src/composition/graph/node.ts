import type { ImportDefinition } from '../imports.ts';
import {
  importsOf,
  type ExportDefinition,
  type NamedImport,
  type PartDefinition,
} from '../part-definition.ts';
import type { PartState } from '../runtime/owner.ts';
import { candidatesFor } from './matching.ts';
import type { Offer, Offers, Slot } from './offers.ts';

/** A part and where it came from. A lower `tier` wins a single import; the default is 0. */
export interface GraphEntry {
  readonly part: PartDefinition;
  readonly origin: string;
  readonly tier?: number;
}

export type Rejection =
  | { readonly kind: 'missing'; readonly wire: Wire }
  | { readonly kind: 'ambiguous'; readonly wire: Wire; readonly offers: readonly Offer[] }
  | { readonly kind: 'cycle'; readonly among: ReadonlySet<Node>; readonly edges: ReadonlyMap<Node, Node[]> }
  | { readonly kind: 'captive'; readonly wire: Wire; readonly offer: Offer };

/** An import within one graph. */
export class Wire implements NamedImport {
  readonly key: string;
  readonly site: NamedImport['site'];
  readonly definition: ImportDefinition;
  /** Everything that fits, rejected or not. */
  readonly candidates: readonly Offer[];
  /** What the import receives: all candidates for a direct part, and what `judge` leaves for the others. */
  bound: readonly Offer[];

  constructor({ key, site, definition }: NamedImport, offers: Offers) {
    this.key = key;
    this.site = site;
    this.definition = definition;
    this.candidates = this.bound = candidatesFor(offers, definition);
  }
}

/** How a part's imports were matched, and what follows from that. */
class Wiring {
  readonly wires: readonly Wire[];
  /** `round` counts up, so that a cause always has a lower number than its effects. */
  rejection: (Rejection & { readonly round: number }) | undefined = undefined;
  /** The shared parts that import each other through properties, in the order to construct them. */
  group: readonly Node[] | undefined = undefined;
  needsScope: boolean;

  constructor({ part, place, needsScope }: Node) {
    this.wires = importsOf(part).map((each) => new Wire(each, place.offers));
    this.needsScope = needsScope;
  }
}

/** What the nodes from one source have in common. */
export interface Place {
  readonly origin: string;
  readonly tier: number;
  readonly offers: Offers;
}

/**
 * A part within one graph, and the offer of its first export. Nodes are kept small, since copying them is
 * much of what a large graph costs the garbage collector.
 *
 * A part is direct if each import is a bare contract with one exporter, which is shared and direct. No rule
 * can reject such a part, so it gets its wiring only if somebody asks.
 */
export class Node implements Slot {
  readonly part: PartDefinition;
  readonly place: Place;
  /** Higher than the rank of everything it imports, except within a cycle. Positive once it is judged. */
  rank = 0;
  hash = 0;
  nextInBucket: Slot | undefined = undefined;
  #wiring: Wiring | undefined = undefined;

  // These are left to the container that runs this graph.
  state: PartState | undefined = undefined;
  /** A shared instance that has no state yet. See `runtime/loose-instances.ts`. */
  loose: unknown = undefined;
  looseCreatedInNs: number | undefined = undefined;
  requests = 0;

  constructor(part: PartDefinition, place: Place) {
    this.part = part;
    this.place = place;
  }

  get node(): Node {
    return this;
  }

  get definition(): ExportDefinition {
    return this.part.firstExport!;
  }

  /** In a finished graph, this is true only of direct parts. */
  get unwired(): boolean {
    return this.#wiring === undefined;
  }

  get wiring(): Wiring {
    return (this.#wiring ??= new Wiring(this));
  }

  get wires(): Wiring['wires'] {
    return this.wiring.wires;
  }

  get rejection(): Wiring['rejection'] {
    return this.#wiring?.rejection;
  }

  get needsScope(): boolean {
    return this.#wiring ? this.#wiring.needsScope : this.part.lifetime === 'scoped';
  }
}

export const isEager = (wire: Wire): boolean => wire.definition.delivery === 'value';

export function targetsOf(node: Node, include: (wire: Wire, node: Node) => boolean): Node[] {
  const targets: Node[] = [];
  for (const wire of node.wires) {
    if (include(wire, node)) for (const offer of wire.bound) targets.push(offer.node);
  }
  return targets;
}
