import { Graph, layout } from '@dagrejs/dagre';
import type { CompositionPart } from '../../../protocol/composition.ts';
import { PLUGIN_CONTRACT_PREFIX } from '../../../protocol/host-contracts.ts';

const CHARACTER_WIDTH = 7.3;
const WIDEST = 280;

export interface GraphNode {
  id: string;
  name: string;
  /** Without it, the node is a contract, or a plugin that is not installed. */
  part?: CompositionPart;
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface GraphEdge {
  from: string;
  to: string;
  /** Whether something is supplied along it now. */
  bound: boolean;
  points: { x: number; y: number }[];
}

export const partNodeId = (name: string): string => `part ${name}`;
const contractNodeId = (contract: string): string => `contract ${contract}`;

/** The plugins that an import names, if it is a dependency on plugins and no contract. */
export const pluginsNamedBy = (contract: string): string[] | undefined =>
  contract.startsWith(PLUGIN_CONTRACT_PREFIX)
    ? contract.slice(PLUGIN_CONTRACT_PREFIX.length).split('|')
    : undefined;

function edgesOf({
  name,
  exports,
  imports,
  enabled,
  rejection,
}: CompositionPart): Omit<GraphEdge, 'points'>[] {
  const self = partNodeId(name);
  return [
    ...exports.map(({ contract }) => ({
      from: self,
      to: contractNodeId(contract),
      bound: enabled && !rejection,
    })),
    ...imports.flatMap(
      ({ contract, boundTo }) =>
        pluginsNamedBy(contract)?.map((id) => ({
          from: partNodeId(id),
          to: self,
          bound: boundTo.includes(id),
        })) ?? {
          from: contractNodeId(contract),
          to: self,
          bound: boundTo.length > 0,
        },
    ),
  ];
}

/**
 * Parts and contracts, placed so that what is supplied flows from left to right. Plugins and the daemon supply each
 * other, which has no such flow, so `inColumns` puts all contracts to the right of the parts.
 */
export function graphOf(parts: CompositionPart[], inColumns: boolean) {
  const edges = [
    ...new Map(parts.flatMap(edgesOf).map((edge) => [`${edge.from}\n${edge.to}`, edge])).values(),
  ];
  const partsById = new Map(parts.map((part) => [partNodeId(part.name), part]));
  const ids = new Set([...partsById.keys(), ...edges.flatMap(({ from, to }) => [from, to])]);

  const graph = new Graph().setGraph({
    rankdir: 'LR',
    nodesep: inColumns ? 6 : 14,
    edgesep: inColumns ? 2 : 8,
    ranksep: inColumns ? 180 : 44,
    marginx: 16,
    marginy: 16,
  });
  for (const id of ids) {
    const [name, part] = [id.slice(id.indexOf(' ') + 1), partsById.get(id)];
    const width = Math.min(WIDEST, Math.max(part ? 110 : 60, name.length * CHARACTER_WIDTH + 28));
    graph.setNode(id, { id, name, part, width, height: part ? 38 : 28 });
  }
  const endsOf = ({ from, to }: Omit<GraphEdge, 'points'>): [string, string] =>
    inColumns && from.startsWith('contract ') ? [to, from] : [from, to];
  for (const edge of edges) graph.setEdge(...endsOf(edge), {});
  layout(graph);

  const { width = 0, height = 0 } = graph.graph() as { width?: number; height?: number };
  return {
    width,
    height,
    nodes: [...ids].map((id) => graph.node(id) as GraphNode).toSorted((a, b) => a.x - b.x || a.y - b.y),
    edges: edges.map((edge): GraphEdge => {
      const ends = endsOf(edge);
      const [left, right] = ends.map((id) => graph.node(id) as GraphNode) as [GraphNode, GraphNode];
      // From side to side, so that no line runs behind a neighbour.
      const points =
        inColumns && left.x < right.x
          ? [
              { x: left.x + left.width / 2, y: left.y },
              { x: right.x - right.width / 2, y: right.y },
            ]
          : (graph.edge(...ends) as GraphEdge).points;
      return { ...edge, points: ends[0] === edge.from ? points : points.toReversed() };
    }),
  };
}
