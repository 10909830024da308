import { isSingle, type ImportDefinition } from '../imports.ts';
import type { ExportDefinition, NamedImport, PartDefinition } from '../part.ts';
import type { PartState } from '../runtime/owner.ts';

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

/** A part within one graph. */
export interface Node extends GraphEntry {
  readonly tier: number;
  /** Position in `Graph.nodes`. */
  readonly index: number;
  wires: readonly Wire[];
  rejection: Rejection | undefined;
  /** 0 until rejected; then counts up, so that a cause always has a lower number than its effects. */
  rejectedAt: number;
  /** Higher than the rank of everything it imports, except within a cycle. */
  rank: number;
  /** The shared parts that import each other through properties, in the order to construct them. */
  group: readonly Node[] | undefined;
  needsScope: boolean;
  /** Left to the container that runs this graph. */
  state: PartState | undefined;
}

/** An export within one graph. */
export interface Offer {
  readonly node: Node;
  readonly definition: ExportDefinition;
  /** Position among the part's exports. */
  readonly index: number;
}

/** An import within one graph. */
export interface Wire extends NamedImport {
  /** Everything that fits, rejected or not. */
  readonly candidates: readonly Offer[];
  /** What the import receives. */
  bound: readonly Offer[];
}

export class Graph {
  readonly nodes: readonly Node[];
  /** By contract key, ordered by tier and part name. */
  readonly offers: ReadonlyMap<string, readonly Offer[]>;
  #byPart: ReadonlyMap<PartDefinition, Node> | undefined;

  constructor(nodes: readonly Node[], offers: Graph['offers']) {
    this.nodes = nodes;
    this.offers = offers;
  }

  /** Built on first use, since a graph that never changes seldom needs it. */
  get byPart(): ReadonlyMap<PartDefinition, Node> {
    return (this.#byPart ??= new Map(this.nodes.map((node) => [node.part, node])));
  }
}

export const NO_OFFERS: readonly Offer[] = [];

export function compare(a: number | string, b: number | string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function fitsLifetime({ lifetime, delivery }: ImportDefinition, { node }: Offer): boolean {
  if (delivery === 'scoped-factory' && node.part.lifetime === 'shared') return false;
  return lifetime === undefined || lifetime === node.part.lifetime;
}

export function candidatesFor(offers: Graph['offers'], request: ImportDefinition): readonly Offer[] {
  const all = offers.get(request.contract.key) ?? NO_OFFERS;
  const picky =
    request.filter || request.sortKey || request.lifetime || request.delivery === 'scoped-factory';
  return picky ? narrow(all, request) : all;
}

function narrow(all: readonly Offer[], request: ImportDefinition): Offer[] {
  const { filter, sortKey } = request;
  const fitting = all.filter(
    (offer) => fitsLifetime(request, offer) && (filter?.(offer.definition.metadata) ?? true),
  );
  if (sortKey && !isSingle(request)) {
    fitting.sort((a, b) => compare(sortKey(a.definition.metadata), sortKey(b.definition.metadata)));
  }
  return fitting;
}

const isAccepted = (offer: Offer): boolean => offer.node.rejection === undefined;

/** The accepted candidates. A single import sees only the best tier that has any. */
export function select(request: ImportDefinition, candidates: readonly Offer[]): readonly Offer[] {
  if (candidates.length === 1) return isAccepted(candidates[0]!) ? candidates : NO_OFFERS;
  const accepted = candidates.every(isAccepted) ? candidates : candidates.filter(isAccepted);
  if (accepted.length < 2 || !isSingle(request)) return accepted;
  const best = accepted[0]!.node.tier;
  return accepted.filter((offer) => offer.node.tier === best);
}

/** The current graph's offer for an export, if that is still there and accepted. */
export function findOffer(graph: Graph, part: PartDefinition, index: number): Offer | undefined {
  const node = graph.byPart.get(part);
  return node && !node.rejection ? { node, index, definition: part.exports[index]! } : undefined;
}

export const isEager = (wire: Wire): boolean => wire.definition.delivery === 'value';

export function targetsOf(node: Node, include: (wire: Wire, node: Node) => boolean): Node[] {
  const targets: Node[] = [];
  for (const wire of node.wires) {
    if (include(wire, node)) for (const offer of wire.bound) targets.push(offer.node);
  }
  return targets;
}
