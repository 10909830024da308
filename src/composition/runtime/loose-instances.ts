/**
 * Most shared instances import only shared parts, are made synchronously and need no disposal. Such an
 * instance owns nothing, so it is kept loose on its node, without a state, a cell or a build. It is enrolled,
 * which gives it those, as soon as anything asks for its state: at the latest when the graph changes or ends.
 */
import { creationFailure } from '../errors.ts';
import type { Node } from '../graph/node.ts';
import type { Activator } from './activator.ts';
import { Build } from './build.ts';
import { isDisposable } from './disposal.ts';
import { clock, constructLater, fixedImport, NO_ARGUMENTS, receive } from './instantiation.ts';
import { Cell, PartState, type Owner } from './owner.ts';
import { isThenable, Pending, type Soon } from './pending.ts';

/** Takes the place of a loose instance while it is being made. */
export class Underway {
  /** Set if the part is enrolled meanwhile. */
  cell: Cell | undefined = undefined;
}

export function mayBeLoose({ unwired, state, part }: Node): boolean {
  return unwired && !state && part.lifetime === 'shared' && !part.onImportsSatisfied && !part.onDispose;
}

export const createdInMs = ({ state, looseCreatedInNs }: Node): number | undefined =>
  looseCreatedInNs === undefined ? state?.createdInMs : looseCreatedInNs / 1e6;

/** Gives a node its state, and moves its loose instance, if any, into a cell. */
export function enrol(node: Node, root: Owner): PartState {
  const state = new PartState(node.part, node.rank);
  state.createdInMs = createdInMs(node);
  if (state.createdInMs !== undefined) {
    const cell = new Cell(root, state);
    cell.instance = node.loose;
    cell.constructed = true;
  } else if (node.loose instanceof Underway) {
    node.loose.cell = new Cell(root, state);
    node.loose.cell.build = new Build(node.part.name, root);
  }
  node.loose = node.looseCreatedInNs = undefined;
  return (node.state = state);
}

/** Makes the instance, and enrols the part if that turns out to be asynchronous or disposable. */
export function makeLoose(activator: Activator, node: Node, underway: Underway): Soon<unknown> {
  const { part } = node;
  const { offers } = node.place;
  const imports: Record<string, unknown> = {};
  let waiting = false;
  for (let each = part.firstImport, position = 0; each; each = each.next, position++) {
    // Making an import may have changed the graph, or ended it.
    const value = underway.cell
      ? fixedImport(activator, node.wires[position]!, underway.cell)
      : activator.valueOf(offers.only(each.contract)!, activator.root, NO_ARGUMENTS);
    imports[each.key] = value;
    waiting ||= value instanceof Pending;
  }
  if (waiting || underway.cell) {
    const owner = cellOf(activator, node, underway);
    return constructLater(activator, { node, owner, args: NO_ARGUMENTS }, imports, 0);
  }

  const startedAt = clock.now();
  let made: unknown;
  try {
    made = part.create(imports);
  } catch (error) {
    throw creationFailure(part.name, error);
  }
  if (underway.cell || isThenable(made) || isDisposable(made)) {
    return receive(activator, node, cellOf(activator, node, underway), made, 0, startedAt);
  }
  // A whole number is stored in the node itself; a fraction would be one more object.
  node.looseCreatedInNs = Math.round((clock.now() - startedAt) * 1e6);
  return (node.loose = made);
}

function cellOf(activator: Activator, node: Node, underway: Underway): Cell {
  activator.stateOf(node);
  return underway.cell!;
}
