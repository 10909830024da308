import type { Catalog } from './catalogs/catalog.ts';
import { toCatalog } from './catalogs/list-catalog.ts';
import { buildGraph } from './graph/build-graph.ts';
import { Explainer } from './graph/explain.ts';
import type { Graph } from './graph/graph.ts';
import type { Node, Rejection } from './graph/node.ts';
import type { Offer } from './graph/offers.ts';
import type { Cardinality, Delivery } from './imports.ts';
import { exportsOf, type Lifetime } from './part-definition.ts';
import type { AnyPart } from './part.ts';
import { createdInMs } from './runtime/loose-instances.ts';

export interface ExportReport {
  /** The contract's key: `id`, or `id#name`. */
  contract: string;
  metadata: unknown;
  part: string;
  origin: string;
}

export interface ImportReport {
  key: string;
  contract: string;
  cardinality: Cardinality;
  delivery: Delivery;
  recomposable: boolean;
  /** The names of the parts that it receives. Empty for a rejected part. */
  boundTo: string[];
}

export interface RejectionReport {
  kind: Rejection['kind'];
  /** The key of the import at fault. `null` for a cycle. */
  import: string | null;
  /** The name of the part at the root of the rejection. */
  rootPart: string;
  /** One sentence per step, root cause first. */
  causes: string[];
}

export interface PartReport {
  name: string;
  origin: string;
  lifetime: Lifetime;
  exports: ExportReport[];
  imports: ImportReport[];
  /** How long the part's own code took to make its first instance. `null` until then. */
  createdInMs: number | null;
  rejection: RejectionReport | null;
}

/** A whole graph as plain data. */
export interface CompositionReport {
  /** Each after the parts it imports. */
  parts: PartReport[];
  /** What the catalogs read and skipped. */
  notes: string[];
}

export function reportExport({ node, definition }: Offer): ExportReport {
  return {
    contract: definition.contract.key,
    metadata: definition.metadata,
    part: node.part.name,
    origin: node.place.origin,
  };
}

function reportRejection(node: Node, explainer: Explainer): RejectionReport | null {
  const { rejection } = node;
  if (!rejection) return null;
  const { root, causes } = explainer.chain(node);
  const key = rejection.kind === 'cycle' ? null : rejection.wire.key;
  return { kind: rejection.kind, import: key, rootPart: root.part.name, causes };
}

export function reportParts(graph: Graph, nodes: readonly Node[]): PartReport[] {
  const explainer = new Explainer(graph);
  return nodes
    .toSorted((a, b) => a.rank - b.rank)
    .map((node) => ({
      name: node.part.name,
      origin: node.place.origin,
      lifetime: node.part.lifetime,
      exports: exportsOf(node.part).map((definition) => reportExport({ node, definition })),
      imports: node.wires.map(({ key, definition, bound }) => ({
        key,
        contract: definition.contract.key,
        cardinality: definition.cardinality,
        delivery: definition.delivery,
        recomposable: definition.recomposable,
        boundTo: node.rejection ? [] : bound.map((offer) => offer.node.part.name),
      })),
      createdInMs: createdInMs(node) ?? null,
      rejection: reportRejection(node, explainer),
    }));
}

/** Checks a set of parts without a container, for example to ask what a change would reject. */
export function analyze(source: Catalog | readonly AnyPart[]): CompositionReport {
  const catalog = toCatalog(source);
  const graph = buildGraph(catalog.entries());
  return {
    parts: reportParts(graph, graph.nodes),
    notes: [...catalog.notes()],
  };
}
