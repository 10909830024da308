import { CompositionError } from '../errors.ts';
import { isRequired, isSingle, type ImportDefinition } from '../imports.ts';
import type { Graph } from './graph.ts';
import { candidatesFor, fitsLifetime, select } from './matching.ts';
import type { Node, Rejection } from './node.ts';
import type { Offer } from './offers.ts';

/** Longer chains and paths are shown by their two ends. */
const MAX_STEPS = 12;

export const label = (node: Node): string => `${node.part.name} (from ${node.place.origin})`;

const listOffers = (offers: readonly Offer[]): string =>
  shorten(offers.map((offer) => label(offer.node))).join(' and ');

export function shorten(steps: readonly string[]): string[] {
  if (steps.length <= MAX_STEPS) return [...steps];
  const half = MAX_STEPS / 2;
  return [...steps.slice(0, half), `… ${steps.length - MAX_STEPS} more …`, ...steps.slice(-half)];
}

function earliestRejected(candidates: readonly Offer[]): Node | undefined {
  let earliest: Node | undefined;
  for (const { node } of candidates) {
    if (node.rejection && (!earliest || node.rejection.round < earliest.rejection!.round)) earliest = node;
  }
  return earliest;
}

/** The rejected part that this one was rejected for, if any. */
function causeOf({ rejection }: Node): Node | undefined {
  return rejection?.kind === 'missing' ? earliestRejected(rejection.wire.candidates) : undefined;
}

function whyNothingFits(graph: Graph, request: ImportDefinition): string {
  const sameKey = graph.offers.all(request.contract);
  const otherLifetime = sameKey.find((offer) => !fitsLifetime(request, offer));
  if (otherLifetime) {
    const { node } = otherLifetime;
    const wanted = request.lifetime ?? 'scoped or non-shared';
    return `${label(node)} exports it as ${node.part.lifetime} where ${wanted} is required`;
  }
  if (sameKey.length > 0) return `the metadata of ${listOffers(sameKey)} does not pass the import's filter`;
  return 'nothing exports it';
}

/** The shortest way from a node back to itself. */
function cyclePath(start: Node, { among, edges }: Extract<Rejection, { kind: 'cycle' }>): string[] {
  const cameFrom = new Map<Node, Node>();
  const queue = [start];
  for (const node of queue) {
    for (const target of edges.get(node) ?? []) {
      if (!among.has(target) || cameFrom.has(target)) continue;
      cameFrom.set(target, node);
      queue.push(target);
    }
    if (cameFrom.has(start)) break;
  }
  const path = [start];
  do path.push(cameFrom.get(path.at(-1)!)!);
  while (path.at(-1) !== start);
  return path.toReversed().map((node) => node.part.name);
}

function describeRejection(graph: Graph, node: Node, rejection: Rejection): string {
  if (rejection.kind === 'cycle') {
    const path = shorten(cyclePath(node, rejection)).join(' → ');
    return `${label(node)} is in a constructor cycle: ${path}. Make one of these imports lazy, or a property of a shared part.`;
  }
  const asks = `${label(node)} imports ${rejection.wire.definition.contract.key}`;
  if (rejection.kind === 'ambiguous') {
    return `${asks} and takes only one, but it is exported by ${listOffers(rejection.offers)}.`;
  }
  if (rejection.kind === 'captive') {
    return `${asks} from ${label(rejection.offer.node)}, which lives in a scope. A shared part would outlive it: make ${node.part.name} scoped, or import a scoped factory.`;
  }
  const cause = causeOf(node);
  return cause
    ? `${asks}, but its exporter ${cause.part.name} was rejected.`
    : `${asks}, but ${whyNothingFits(graph, rejection.wire.definition)}.`;
}

/** Explains rejected parts. Remembers the chains it has walked, so explaining a whole graph stays linear. */
export class Explainer {
  readonly #graph: Graph;
  readonly #chains = new Map<Node, { root: Node; length: number; head: string[]; tail: string[] }>();

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  /** The part at the root of the rejection, and one sentence per step from there to this part. */
  chain(node: Node): { root: Node; causes: string[] } {
    const unexplained: Node[] = [];
    let known: Node | undefined = node;
    for (; known && !this.#chains.has(known); known = causeOf(known)) unexplained.push(known);

    let chain = known && this.#chains.get(known);
    for (const step of unexplained.toReversed()) {
      const sentence = describeRejection(this.#graph, step, step.rejection!);
      const { root = step, length = 0, head = [], tail = [] } = chain ?? {};
      chain =
        head.length < MAX_STEPS / 2
          ? { root, length: length + 1, head: [...head, sentence], tail }
          : { root, length: length + 1, head, tail: [...tail, sentence].slice(-MAX_STEPS / 2) };
      this.#chains.set(step, chain);
    }
    const { root, length, head, tail } = chain!;
    const skipped = length > MAX_STEPS ? [`… ${length - MAX_STEPS} more …`] : [];
    return { root, causes: [...head, ...skipped, ...tail] };
  }
}

export function explainRejection(graph: Graph, node: Node): string {
  return new Explainer(graph).chain(node).causes.join('\n');
}

/** The offers that answer a query. Throws, naming the cause, when their number does not fit. */
export function answer(
  graph: Graph,
  request: ImportDefinition,
  notes: () => readonly string[],
): readonly Offer[] {
  const candidates = candidatesFor(graph.offers, request);
  const offers = select(request, candidates);
  const { key } = request.contract;
  if (offers.length > 1 && isSingle(request)) {
    throw new CompositionError(
      'ambiguous',
      `Expected one ${key}, but it is exported by ${listOffers(offers)}.`,
    );
  }
  if (offers.length > 0 || !isRequired(request)) return offers;

  const rejected = earliestRejected(candidates);
  if (!rejected) {
    const lines = [`Cannot provide ${key}: ${whyNothingFits(graph, request)}.`, ...notes()];
    throw new CompositionError('missing', lines.join('\n'));
  }
  const { root, causes } = new Explainer(graph).chain(rejected);
  const kind = root.rejection!.kind;
  const lines = [`Cannot provide ${key}.`, ...causes, ...(kind === 'missing' ? notes() : [])];
  throw new CompositionError(kind === 'captive' ? 'needs-scope' : kind, lines.join('\n'));
}
