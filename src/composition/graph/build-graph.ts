import { isRequired, isSingle } from '../imports.ts';
import type { NamedImport, PartDefinition } from '../part.ts';
import { componentsAmong, visitComponents, type Edges } from './components.ts';
import {
  candidatesFor,
  compare,
  isEager,
  NO_OFFERS,
  select,
  targetsOf,
  Graph,
  type GraphEntry,
  type Node,
  type Offer,
  type Rejection,
  type Wire,
} from './graph.ts';

const NO_WIRES: readonly Wire[] = [];

/**
 * Matches imports to exports and decides which parts are rejected. Creates nothing.
 *
 * A part is judged after everything it could import, so a rejected export never makes an import ambiguous.
 * Parts that could import each other are judged together, in rounds, so the order of entries does not matter.
 */
export function buildGraph(entries: readonly GraphEntry[]): Graph {
  const graph = indexEntries(entries);
  const { nodes } = graph;
  const clock = { rank: 0, round: 0 };
  visitComponents(connect(graph), (component) => {
    if (typeof component === 'number') return settleAlone(nodes[component]!, clock);
    const members = component.map((index) => nodes[index]!);
    settleTogether(members, clock);
  });
  return graph;
}

function indexEntries(entries: readonly GraphEntry[]): Graph {
  const nodes: Node[] = [];
  const offers = new Map<string, Offer[]>();
  const contested: Offer[][] = [];
  // A part that is listed twice counts once. Only parts that share a contract, or have none, need this set.
  const seen = new Set<PartDefinition>();

  for (const { part, origin, tier = 0 } of entries) {
    const { exports } = part;
    const firstRivals = exports[0] && offers.get(exports[0].contract.key);
    if (firstRivals || exports.length === 0) {
      if (seen.has(part) || firstRivals?.[0]!.node.part === part) continue;
      seen.add(part);
    }
    const node: Node = {
      part,
      origin,
      tier,
      index: nodes.length,
      wires: NO_WIRES,
      rejection: undefined,
      rejectedAt: 0,
      rank: 0,
      group: undefined,
      needsScope: false,
      state: undefined,
    };
    nodes.push(node);
    for (let index = 0; index < exports.length; index++) {
      const offer = { node, definition: exports[index]!, index };
      const { key } = offer.definition.contract;
      const rivals = index === 0 ? firstRivals : offers.get(key);
      if (!rivals) offers.set(key, [offer]);
      else if (rivals.push(offer) === 2) contested.push(rivals);
    }
  }
  for (const rivals of contested) {
    rivals.sort((a, b) => a.node.tier - b.node.tier || compare(a.node.part.name, b.node.part.name));
  }
  return new Graph(nodes, offers);
}

/** Gives each node its wires, and returns the edges to the nodes that it could import. */
function connect({ nodes, offers }: Graph): Edges {
  const starts = [0];
  const targets: number[] = [];
  const wire = ({ key, site, definition }: NamedImport): Wire => {
    const candidates = candidatesFor(offers, definition);
    for (const offer of candidates) targets.push(offer.node.index);
    return { key, site, definition, candidates, bound: NO_OFFERS };
  };
  for (const node of nodes) {
    node.wires = node.part.imports.map(wire);
    starts.push(targets.length);
  }
  return { starts, targets };
}

interface Clock {
  rank: number;
  round: number;
}

function settleAlone(node: Node, clock: Clock): void {
  bind(node);
  node.needsScope = needsScope(node);
  node.rejection = findMissing(node) ?? findAmbiguous(node) ?? findCaptive(node);
  if (node.rejection) node.rejectedAt = ++clock.round;
  node.rank = ++clock.rank;
}

function settleTogether(members: Node[], clock: Clock): void {
  let alive = members;
  const rejectAll = (find: (node: Node) => Rejection | undefined): boolean => {
    const verdicts = alive.map(find);
    if (!verdicts.some(Boolean)) return false;
    clock.round++;
    alive.forEach((node, position) => {
      node.rejection = verdicts[position];
      if (node.rejection) node.rejectedAt = clock.round;
    });
    alive = alive.filter((node) => !node.rejection);
    return true;
  };

  do {
    alive.forEach(bind);
    spreadScopeNeed(alive);
  } while (
    rejectAll(findMissing) ||
    rejectAll(findAmbiguous) ||
    rejectAll(cycleFinder(alive)) ||
    rejectAll(findCaptive)
  );

  for (const cycle of componentsAmong(alive, (node) => targetsOf(node, () => true))) {
    clock.rank++;
    for (const node of cycle) node.rank = clock.rank;
  }
  for (const cycle of componentsAmong(alive, (node) => targetsOf(node, isEager))) {
    if (cycle.length === 1) continue;
    const group = componentsAmong(cycle, (node) => targetsOf(node, isPrerequisite))
      .flat()
      .filter((node) => node.part.lifetime !== 'non-shared');
    for (const node of group) node.group = group;
  }
}

function bind(node: Node): void {
  for (const wire of node.wires) wire.bound = select(wire.definition, wire.candidates);
}

/** A non-shared part has no instance to close a cycle with, so its properties count as constructor imports. */
const isPrerequisite = (wire: Wire, node: Node): boolean =>
  isEager(wire) && (wire.site === 'constructor' || node.part.lifetime === 'non-shared');

function findMissing(node: Node): Rejection | undefined {
  for (const wire of node.wires) {
    if (wire.bound.length === 0 && isRequired(wire.definition)) return { kind: 'missing', wire };
  }
  return undefined;
}

function findAmbiguous(node: Node): Rejection | undefined {
  for (const wire of node.wires) {
    if (wire.bound.length > 1 && isSingle(wire.definition))
      return { kind: 'ambiguous', wire, offers: wire.bound };
  }
  return undefined;
}

function cycleFinder(alive: readonly Node[]): (node: Node) => Rejection | undefined {
  const edges = new Map(alive.map((node) => [node, targetsOf(node, isPrerequisite)]));
  const verdicts = new Map<Node, Rejection>();
  for (const cycle of componentsAmong(alive, (node) => edges.get(node)!)) {
    if (cycle.length === 1 && !edges.get(cycle[0]!)!.includes(cycle[0]!)) continue;
    const rejection: Rejection = { kind: 'cycle', among: new Set(cycle), edges };
    for (const node of cycle) verdicts.set(node, rejection);
  }
  return (node) => verdicts.get(node);
}

function findScopedImport(node: Node): Rejection | undefined {
  for (const wire of node.wires) {
    if (wire.definition.delivery === 'scoped-factory') continue;
    for (const offer of wire.bound) if (offer.node.needsScope) return { kind: 'captive', wire, offer };
  }
  return undefined;
}

function findCaptive(node: Node): Rejection | undefined {
  return node.part.lifetime === 'shared' ? findScopedImport(node) : undefined;
}

function needsScope(node: Node): boolean {
  const { lifetime } = node.part;
  return lifetime === 'scoped' || (lifetime === 'non-shared' && findScopedImport(node) !== undefined);
}

function spreadScopeNeed(alive: readonly Node[]): void {
  for (const node of alive) node.needsScope = false;
  let found: Node[];
  do {
    found = alive.filter((node) => !node.needsScope && needsScope(node));
    for (const node of found) node.needsScope = true;
  } while (found.length > 0);
}
