import { CompositionError, disposedError } from '../errors.ts';
import type { Offer } from '../graph/offers.ts';
import type { Factory, Handle, Lazy } from '../handles.ts';
import type { ExportDefinition, PartDefinition } from '../part-definition.ts';
import type { Activator } from './activator.ts';
import { OwnerHandle, type Disposer } from './disposal.ts';
import { Owner } from './owner.ts';
import { after, eventually, now, orUndo, type Soon } from './pending.ts';

class ValueHandle extends OwnerHandle implements Handle<unknown> {
  readonly #owner: Owner;
  #value: unknown;

  constructor(owner: Owner, disposer: Disposer, value: unknown) {
    super(owner, disposer);
    this.#owner = owner;
    this.#value = value;
  }

  get value(): unknown {
    if (this.#owner.closed) throw disposedError();
    return this.#value;
  }

  protected override release(): Promise<void> | undefined {
    this.#value = undefined;
    return super.release();
  }
}

export interface AcquireOptions {
  readonly args?: readonly unknown[];
  readonly newScope?: boolean;
  /** Refuses an asynchronous part, and disposes it when it arrives. */
  readonly synchronous?: boolean;
}

/** Makes an export under an owner of its own, so that it can be released early. */
export function acquire(
  activator: Activator,
  offer: Offer,
  parent: Owner,
  { args, newScope, synchronous }: AcquireOptions,
): Soon<Handle<unknown>> {
  if (parent.closed) throw disposedError();
  const owner = new Owner(parent, newScope);
  const value = orUndo(
    () => {
      const taken = activator.take(offer, owner, args);
      return synchronous ? now(taken, offer.definition.contract.key) : taken;
    },
    () => activator.disposer.abandon(owner),
  );
  return after(value, (ready) => new ValueHandle(owner, activator.disposer, ready));
}

/** Handles keep the part rather than the offer, which would keep the whole graph of that moment alive. */
export function currentOffer(
  activator: Activator,
  part: PartDefinition,
  definition: ExportDefinition,
): Offer {
  if (activator.root.closed) throw disposedError();
  const node = activator.graph.accepted(part);
  if (node) return { node, definition };
  throw new CompositionError('missing', `${part.name} is no longer available: it was removed or rejected.`);
}

export function lazyOf(activator: Activator, offer: Offer, owner: Owner): Lazy<unknown, unknown> {
  const { node, definition } = offer;
  const { part } = node;
  let made: [Soon<unknown>] | undefined;
  const resolve = (): Soon<unknown> => {
    if (owner.closed) throw disposedError();
    const take = () => activator.take(currentOffer(activator, part, definition), owner);
    if (part.lifetime !== 'non-shared') return take();
    made ??= [
      orUndo(
        () => after(take(), (value) => (made = [value])[0]),
        () => (made = undefined),
      ),
    ];
    return made[0];
  };
  return {
    metadata: definition.metadata,
    part: part.name,
    get: () => now(resolve(), definition.contract.key),
    getAsync: async () => eventually(resolve()),
  };
}

export function factoryOf(
  activator: Activator,
  offer: Offer,
  owner: Owner,
  newScope: boolean,
): Factory<unknown, unknown, unknown[]> {
  const { node, definition } = offer;
  const { part } = node;
  const make = (args: unknown[], synchronous: boolean) =>
    acquire(activator, currentOffer(activator, part, definition), owner, { args, newScope, synchronous });
  return {
    metadata: definition.metadata,
    part: part.name,
    create: (...args) => make(args, true) as Handle<unknown>,
    createAsync: async (...args) => eventually(make(args, false)),
  };
}
