import type { Wire } from '../graph/node.ts';
import type { Offer } from '../graph/offers.ts';
import type { Live } from '../handles.ts';
import { isSingle } from '../imports.ts';
import type { ExportDefinition, PartDefinition } from '../part-definition.ts';
import { Owner } from './owner.ts';
import { after, all, Pending, type Soon } from './pending.ts';

/** The instance that a set of links belongs to. `instance` is set once it is constructed. */
export interface Importer {
  readonly part: PartDefinition;
  instance?: unknown;
  satisfied: boolean;
}

interface Held {
  readonly value: unknown;
  readonly owner: Owner;
}

export function shape(wire: Pick<Wire, 'definition'>, items: unknown[]): unknown {
  return isSingle(wire.definition) ? items[0] : items;
}

export function sameExports(a: readonly Offer[], b: readonly Offer[]): boolean {
  return a.length === b.length && a.every((offer, position) => offer.definition === b[position]!.definition);
}

/** A recomposable import of one instance. It keeps the values of exports that stay through a change. */
export class Link {
  readonly importer: Importer;
  /** Position among the part's imports. */
  readonly position: number;
  /** What a constructor receives. It exposes nothing of the container. */
  readonly live: Live<unknown>;
  readonly #owner: Owner;
  readonly #listeners = new Set<(value: unknown) => void>();
  #held = new Map<ExportDefinition, Held>();
  #current: unknown;
  /** The latest value, which may still be on its way. */
  #latest: Soon<unknown>;

  constructor(importer: Importer, position: number, owner: Owner) {
    this.importer = importer;
    this.position = position;
    this.#owner = owner;
    const read = () => this.#current;
    this.live = {
      get current() {
        return read();
      },
      onChange: (listener) => {
        this.#listeners.add(listener);
        return () => void this.#listeners.delete(listener);
      },
    };
  }

  /** Makes the values for a new binding, and changes nothing that the instance can see. */
  prepare(wire: Wire, deliver: (offer: Offer, owner: Owner) => unknown, opened: Owner[]): LinkUpdate {
    const held = new Map<ExportDefinition, Held>();
    for (const offer of wire.bound) {
      let entry = this.#held.get(offer.definition);
      if (!entry) {
        const owner = new Owner(this.#owner);
        opened.push(owner);
        entry = { owner, value: deliver(offer, owner) };
      }
      held.set(offer.definition, entry);
    }
    const released = [...this.#held].filter(([key]) => !held.has(key)).map(([, entry]) => entry.owner);
    return {
      link: this,
      released,
      apply: () => {
        this.#held = held;
        const items = all([...held.values()].map((entry) => entry.value));
        const isCurrent = () => this.#held === held && !this.#owner.closed;
        const assigned = after(items, (ready) => {
          if (isCurrent()) this.#assign(wire, shape(wire, ready));
        });
        if (!(assigned instanceof Pending)) return (this.#latest = undefined);
        // An export that was withdrawn on its way fails as disposed, which is nobody's problem.
        return (this.#latest = new Pending(
          assigned.boxed.catch((error: unknown): [void] => {
            if (isCurrent()) throw error;
            return [undefined];
          }),
        ));
      },
    };
  }

  /** Waits until the latest binding has its values. */
  arrival(): Soon<unknown> {
    const awaited = this.#latest;
    if (!(awaited instanceof Pending)) return this.#current;
    return after(awaited, () => (this.#latest === awaited ? this.#current : this.arrival()));
  }

  notify(run: (call: () => void) => void): void {
    for (const listener of this.#listeners) run(() => listener(this.#current));
  }

  #assign(wire: Wire, value: unknown): void {
    this.#current = value;
    if (wire.site === 'property' && this.importer.satisfied) {
      (this.importer.instance as Record<string, unknown>)[wire.key] = value;
    }
  }
}

export interface LinkUpdate {
  readonly link: Link;
  /** The owners of values that the new binding no longer has. */
  readonly released: readonly Owner[];
  apply(): Soon<unknown>;
}
