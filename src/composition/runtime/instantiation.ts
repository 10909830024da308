import { creationFailure, disposedError } from '../errors.ts';
import type { Node, Wire } from '../graph/node.ts';
import { isSingle } from '../imports.ts';
import type { PartDefinition } from '../part-definition.ts';
import type { Activator } from './activator.ts';
import { Link, type Importer } from './link.ts';
import { Cell, type Owner } from './owner.ts';
import { after, all, allOf, inTurn, isThenable, Pending, type Soon } from './pending.ts';

// The global is a getter in Node.
export const clock = performance;

export const NO_ARGUMENTS: readonly unknown[] = [];

type Imports = Record<string, unknown>;

/** One instance to make, and what it is made for. */
interface Order {
  readonly node: Node;
  readonly owner: Owner;
  readonly args: readonly unknown[];
}

/** Whether a part is complete as soon as it is constructed. */
export function isPlain({ part, wiring: { group, wires } }: Node): boolean {
  if (group || part.onImportsSatisfied) return false;
  for (const wire of wires) if (wire.site === 'property' || wire.definition.recomposable) return false;
  return true;
}

export function makePlain(
  activator: Activator,
  node: Node,
  owner: Owner,
  args: readonly unknown[],
): Soon<unknown> {
  const since = owner.owned?.length ?? 0;
  const imports: Imports = {};
  let waiting = false;
  for (const wire of node.wires) {
    const value = (imports[wire.key] = fixedImport(activator, wire, owner));
    waiting ||= value instanceof Pending;
  }
  if (waiting) return constructLater(activator, { node, owner, args }, imports, since);
  return construct(activator, node, owner, imports, args, since);
}

/** Constructs all, then sets their properties, then runs their hooks. Returns the first instance. */
export function makeInStages(activator: Activator, orders: readonly Order[]): Soon<unknown> {
  const members = orders.map((order) => {
    const importer: Importer = { part: order.node.part, satisfied: false };
    return { ...order, importer };
  });
  const constructed = inTurn(members, (member) => {
    const { owner, importer } = member;
    const since = owner.owned?.length ?? 0;
    const made = constructLater(activator, member, gather(activator, importer, 'constructor', owner), since);
    return after(made, (instance) => (importer.instance = instance));
  });
  const filled = after(constructed, () =>
    inTurn(members, ({ importer, owner }) => fill(activator, importer, owner)),
  );
  const announced = after(filled, () => inTurn(members, ({ importer }) => announce(importer)));
  return after(announced, () => members[0]!.importer.instance);
}

/** Constructs once every value in `imports` has arrived. */
export function constructLater(
  activator: Activator,
  order: Order,
  imports: Imports,
  since: number,
): Soon<unknown> {
  return after(allOf(imports), (ready) =>
    construct(activator, order.node, order.owner, ready, order.args, since),
  );
}

function construct(
  activator: Activator,
  node: Node,
  owner: Owner,
  imports: Imports,
  args: readonly unknown[],
  since: number,
): Soon<unknown> {
  if (owner.closed) throw disposedError();
  const { part } = node;
  const startedAt = activator.stateOf(node).createdInMs === undefined ? clock.now() : 0;
  let made: unknown;
  try {
    made = args.length === 0 ? part.create(imports) : part.create(imports, ...args);
  } catch (error) {
    throw creationFailure(part.name, error);
  }
  return receive(activator, node, owner, made, since, startedAt);
}

/** Takes what a part's `create` returned: awaits it if need be, and gives it its owner. */
export function receive(
  activator: Activator,
  node: Node,
  owner: Owner,
  made: unknown,
  since: number,
  startedAt = 0,
): Soon<unknown> {
  if (isThenable(made) && node.part.source !== 'handed') {
    return receiveLater(activator, node, owner, made, since, startedAt);
  }
  const state = activator.stateOf(node);
  state.createdInMs ??= clock.now() - startedAt;
  activator.disposer.adopt(made, state, owner, since);
  if (owner instanceof Cell && owner.state === state) {
    owner.instance = made;
    owner.constructed = true;
  }
  return made;
}

function receiveLater(
  ...[activator, node, owner, made, since, startedAt]: Parameters<typeof receive>
): Soon<unknown> {
  const arrival = ownCode(node.part, () => made);
  return after(arrival, (instance) => receive(activator, node, owner, instance, since, startedAt));
}

function fill(activator: Activator, importer: Importer, owner: Owner): Soon<void> {
  return after(allOf(gather(activator, importer, 'property', owner)), (properties) => {
    if (owner.closed) throw disposedError();
    ownCode(importer.part, () => void Object.assign(importer.instance ?? {}, properties));
    importer.satisfied = true;
  });
}

function announce({ part, instance }: Importer): Soon<unknown> {
  const hook = part.onImportsSatisfied;
  return hook && ownCode(part, () => hook(instance));
}

/** The imports for one site. Any of the values may be pending. */
function gather(activator: Activator, importer: Importer, site: Wire['site'], owner: Owner): Imports {
  // Looked up anew, since the graph may have changed while an earlier step was awaited.
  const node = activator.graph.accepted(importer.part);
  if (!node || owner.closed) throw disposedError();
  const imports: Imports = {};
  node.wires.forEach((wire, position) => {
    if (wire.site !== site) return;
    if (!wire.definition.recomposable) {
      imports[wire.key] = fixedImport(activator, wire, owner);
      return;
    }
    const link = new Link(importer, position, owner);
    link.prepare(wire, (offer, holder) => activator.deliver(wire.definition, offer, holder), []).apply();
    (owner.links ??= []).push(link);
    imports[wire.key] = after(link.arrival(), (value) => (site === 'constructor' ? link.live : value));
  });
  return imports;
}

export function fixedImport(activator: Activator, { definition, bound }: Wire, owner: Owner): Soon<unknown> {
  if (isSingle(definition)) return bound[0] && activator.item(definition, bound[0], owner);
  const items: unknown[] = [];
  for (const offer of bound) items.push(activator.item(definition, offer, owner));
  return all(items);
}

/** Runs a part's own code, which may be async, and names the part if it fails. */
function ownCode(part: PartDefinition, work: () => unknown): Soon<unknown> {
  const fail = (error: unknown): never => {
    throw creationFailure(part.name, error);
  };
  try {
    const result = work();
    return isThenable(result) ? Pending.of(Promise.resolve(result).catch(fail)) : result;
  } catch (error) {
    return fail(error);
  }
}
