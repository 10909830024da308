import { isRequired, isSingle } from '../imports.ts';
import { componentsAmong, visitComponents, type Edges } from './components.ts';
import { select } from './matching.ts';
import { isEager, targetsOf, type Node, type Rejection, type Wire } from './node.ts';

interface Clock {
  rank: number;
  round: number;
}

/**
 * Ranks every part anew. Those that have no rank yet are not direct: their imports are bound, and they may be
 * rejected.
 *
 * A part is judged after everything it could import, so a rejected export never makes an import ambiguous.
 * Parts that could import each other are judged together, in rounds, so their order does not matter.
 */
export function judge(nodes: readonly Node[]): void {
  const clock = { rank: 0, round: 0 };
  visitComponents(edgesToCandidates(nodes), (component) => {
    if (typeof component !== 'number') {
      const members = component.map((position) => nodes[position]!);
      return settleTogether(members, clock);
    }
    const node = nodes[component]!;
    if (!node.unwired) settleAlone(node, clock);
    node.rank = ++clock.rank;
  });
}

/** Wires the parts that are not direct. Until a part is judged, its rank holds its position. */
function edgesToCandidates(nodes: readonly Node[]): Edges {
  nodes.forEach((node, position) => {
    if (node.rank <= 0) void node.wiring;
    node.rank = position;
  });
  const starts = [0];
  const targets: number[] = [];
  for (const node of nodes) {
    if (node.unwired) {
      for (let each = node.part.firstImport; each; each = each.next)
        targets.push(node.place.offers.only(each.contract)!.node.rank);
    } else {
      for (const wire of node.wires) for (const offer of wire.candidates) targets.push(offer.node.rank);
    }
    starts.push(targets.length);
  }
  return { starts, targets };
}

function settleAlone(node: Node, clock: Clock): void {
  bind(node);
  node.wiring.needsScope = needsScope(node);
  const verdict = findMissing(node) ?? findAmbiguous(node) ?? findCaptive(node);
  if (verdict) node.wiring.rejection = { ...verdict, round: ++clock.round };
}

function settleTogether(members: Node[], clock: Clock): void {
  let alive = members;
  // The rejected keep this rank.
  clock.rank++;
  for (const node of members) node.rank = clock.rank;
  const rejectAll = (find: (node: Node) => Rejection | undefined): boolean => {
    const verdicts = alive.map(find);
    if (!verdicts.some(Boolean)) return false;
    clock.round++;
    alive.forEach((node, position) => {
      const verdict = verdicts[position];
      if (verdict) node.wiring.rejection = { ...verdict, round: clock.round };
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
    for (const node of group) node.wiring.group = group;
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
  for (const node of alive) node.wiring.needsScope = false;
  let found: Node[];
  do {
    found = alive.filter((node) => !node.needsScope && needsScope(node));
    for (const node of found) node.wiring.needsScope = true;
  } while (found.length > 0);
}
