import type { PreparedChange } from '../catalogs/change-feed.ts';
import { CompositionError } from '../errors.ts';
import { explainRejection, label } from '../graph/explain.ts';
import type { Graph } from '../graph/graph.ts';
import { isEager, targetsOf, type Node } from '../graph/node.ts';
import type { Offer } from '../graph/offers.ts';
import type { PartDefinition } from '../part-definition.ts';
import type { Activator } from './activator.ts';
import { sortForDisposal } from './disposal.ts';
import { sameExports, type Importer, type LinkUpdate } from './link.ts';
import { Cell, type Owned, type Owner } from './owner.ts';
import { after, all, eventually, Pending, type Soon } from './pending.ts';

export function refusal(reason: string, cause?: unknown): CompositionError {
  return new CompositionError('change-refused', `The change was refused. ${reason}`, { cause });
}

const listed = (offers: readonly Offer[]): string =>
  offers.map((offer) => label(offer.node)).join(' and ') || 'nothing';

/** The parts that have received their imports, and that the change does not remove. */
function partsInUse({ root, graph }: Activator, next: Graph): Set<Node> {
  const inUse = new Set<Node>();
  const add = (part: PartDefinition) => {
    const node = graph.byPart.get(part);
    if (node && next.byPart.has(part)) inUse.add(node);
  };
  const leaving = new Set<Owner | undefined>();
  for (const owner of root.subtree()) {
    if (leaving.has(owner.parent) || (owner instanceof Cell && !next.byPart.has(owner.state.part))) {
      leaving.add(owner);
      continue;
    }
    if (owner instanceof Cell) add(owner.state.part);
    owner.roots?.forEach(add);
  }
  for (const node of inUse) {
    for (const target of targetsOf(node, (wire) => isEager(wire) && !wire.definition.recomposable)) {
      if (target.part.lifetime === 'non-shared') add(target.part);
    }
  }
  return inUse;
}

/** Throws if moving to `next` would break an import that is in use, or alter one that is not recomposable. */
export function assertHarmless(activator: Activator, next: Graph): void {
  activator.enrolAll();
  for (const before of partsInUse(activator, next)) {
    const node = next.byPart.get(before.part)!;
    if (node.rejection) {
      throw refusal(`${node.part.name} is in use and would be broken:\n${explainRejection(next, node)}`);
    }
    node.wires.forEach((wire, position) => {
      const { bound } = before.wires[position]!;
      if (wire.definition.recomposable || sameExports(bound, wire.bound)) return;
      throw refusal(
        `${label(node)} has already received ${wire.definition.contract.key} from ${listed(bound)}, and would now get ${listed(wire.bound)}. Mark its import "${wire.key}" recomposable to allow this.`,
      );
    });
  }
}

/**
 * Switches to `next` on trial: makes the new values of recomposable imports and fills the added objects.
 * Until `commit`, no existing instance has seen anything and nothing has been disposed.
 */
export function tryOut(activator: Activator, next: Graph, addedObjects: readonly Node[]): PreparedChange {
  const previous = activator.graph;
  const opened: Owner[] = [];
  const restorers = addedObjects.map(rememberProperties);
  const rollback = () => {
    activator.graph = previous;
    const orphans: Owned[] = [];
    for (const owner of opened) owner.close(orphans);
    activator.disposer.disposeLater(sortForDisposal(orphans));
    for (const restore of restorers) restore();
    rerank(previous);
    next.retire();
  };

  const links = activator.root.subtree().flatMap((owner) => owner.links ?? []);
  const updates: LinkUpdate[] = [];
  const arrivals: Soon<unknown>[] = [];
  for (const node of next.nodes) {
    const before = previous.byPart.get(node.part);
    if (before) node.state = activator.stateOf(before);
  }
  activator.graph = next;
  activator.journal = opened;
  try {
    for (const link of links) {
      const { part } = link.importer;
      const node = next.accepted(part);
      if (!node) continue;
      const wire = node.wires[link.position]!;
      if (sameExports(previous.byPart.get(part)!.wires[link.position]!.bound, wire.bound)) continue;
      updates.push(
        link.prepare(wire, (offer, owner) => activator.deliver(wire.definition, offer, owner), opened),
      );
    }
    for (const node of addedObjects) arrivals.push(activator.activate(node, activator.root));
  } catch (error) {
    rollback();
    throw refusal(error instanceof Error ? error.message : String(error), error);
  } finally {
    activator.journal = undefined;
  }
  return {
    rollback,
    commit: () => {
      previous.retire();
      commit(activator, updates, arrivals);
    },
  };
}

function rememberProperties({ part, wires }: Node): () => void {
  const target = part.create({}) as Record<string, unknown>;
  const before = wires.map(({ key }) => ({ key, existed: key in target, value: target[key] }));
  return () => {
    for (const { key, existed, value } of before) {
      if (existed) Reflect.set(target, key, value);
      else Reflect.deleteProperty(target, key);
    }
  };
}

function commit(activator: Activator, updates: readonly LinkUpdate[], arrivals: Soon<unknown>[]): void {
  const { disposer } = activator;
  const orphans = closeDeparted(activator);
  for (const { released } of updates) for (const owner of released) owner.close(orphans);
  // Sorted while the states still have the ranks of the graph that these instances were made in.
  sortForDisposal(orphans);
  rerank(activator.graph);

  const byImporter = new Map<Importer, LinkUpdate[]>();
  for (const update of updates) {
    const { importer } = update.link;
    byImporter.set(importer, [...(byImporter.get(importer) ?? []), update]);
  }
  const watch = (work: () => Soon<unknown>) =>
    void disposer.watch(() => {
      const result = work();
      return result instanceof Pending ? eventually(result) : result;
    });

  // Every import is set before any hook runs, so that a hook sees the whole change.
  const announcements: (() => Soon<unknown>)[] = [];
  for (const [importer, own] of byImporter) {
    watch(() => {
      const applied = all(own.map((update) => update.apply()));
      announcements.push(() =>
        after(applied, () => {
          if (!importer.satisfied) return;
          for (const { link } of own) link.notify(watch);
          watch(() => importer.part.onImportsSatisfied?.(importer.instance));
        }),
      );
    });
  }
  announcements.forEach(watch);
  watch(() => all(arrivals));
  disposer.disposeLater(orphans);
}

/** Takes out every instance of a part that the current graph does not accept. */
function closeDeparted({ root, graph }: Activator): Owned[] {
  const stays = (part: PartDefinition | undefined) => !part || graph.accepted(part) !== undefined;
  const orphans: Owned[] = [];
  for (const owner of root.subtree()) {
    if (owner instanceof Cell && !stays(owner.state.part)) owner.close(orphans);
    for (const owned of owner.owned ?? []) if (!stays(owned.state.part)) orphans.push(owned);
    owner.owned = owner.owned?.filter((owned) => stays(owned.state.part));
    owner.roots = owner.roots?.filter(stays);
    owner.links = owner.links?.filter((link) => stays(link.importer.part));
  }
  return orphans;
}

function rerank({ nodes }: Graph): void {
  for (const { state, rank } of nodes) if (state) state.rank = rank;
}
