import type { PartDefinition } from '../part-definition.ts';
import { Graph } from './graph.ts';
import { judge } from './judge.ts';
import { Node, type GraphEntry, type Place } from './node.ts';
import { Offers } from './offers.ts';

/** The rank of a part that `acceptDirect` is looking at, or has given up on. */
const SEEN = -1;
/** `acceptDirect` recurses. It leaves what lies deeper to `judge`, which does not. */
const MAX_DEPTH = 64;

/** Matches imports to exports and decides which parts are rejected. Creates nothing. */
export function buildGraph(entries: readonly GraphEntry[]): Graph {
  const graph = indexEntries(entries);
  const clock = { rank: 0 };
  let allDirect = true;
  for (const node of graph.nodes) if (!acceptDirect(node, clock, 0)) allDirect = false;
  if (!allDirect) judge(graph.nodes);
  return graph;
}

function indexEntries(entries: readonly GraphEntry[]): Graph {
  let exports = 0;
  for (const { part } of entries) for (let each = part.firstExport; each; each = each.next) exports++;
  const offers = new Offers(exports);
  // A part that is listed twice counts once. Only parts that share a contract, or have none, need this set.
  const seen = new Set<PartDefinition>();
  // oxlint-disable-next-line unicorn/no-new-array
  const nodes = new Array<Node>(entries.length);
  let count = 0;
  let place: Place | undefined;

  for (const { part, origin, tier = 0 } of entries) {
    if (place?.origin !== origin || place.tier !== tier) place = { origin, tier, offers };
    const node = new Node(part, place);
    const rival = part.firstExport && offers.claim(node);
    if (rival || !part.firstExport) {
      if (seen.has(part) || rival?.node.part === part) continue;
      seen.add(part);
      if (rival) offers.add(node);
    }
    nodes[count++] = node;
    for (let definition = part.firstExport?.next; definition; definition = definition.next) {
      offers.add({ node, definition, hash: 0, nextInBucket: undefined });
    }
  }
  nodes.length = count;
  offers.sort();
  return new Graph(nodes, offers);
}

/** Ranks a part if it is direct, as `Node` defines that. */
function acceptDirect(node: Node, clock: { rank: number }, depth: number): boolean {
  if (node.rank !== 0 || depth > MAX_DEPTH) return node.rank > 0;
  node.rank = SEEN;
  for (let each = node.part.firstImport; each; each = each.next) {
    const target = each.terms ? undefined : node.place.offers.only(each.contract)?.node;
    if (target?.part.lifetime !== 'shared') return false;
    if (target.rank <= 0 && !acceptDirect(target, clock, depth + 1)) return false;
  }
  node.rank = ++clock.rank;
  return true;
}
