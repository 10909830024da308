import { hashOf, type ContractId } from '../contract.ts';
import type { ExportDefinition } from '../part-definition.ts';
import type { Node } from './node.ts';

/** An export within one graph. */
export interface Offer {
  readonly node: Node;
  readonly definition: ExportDefinition;
}

/** The first offer of a contract, as the index keeps it. */
export interface Slot extends Offer {
  /** Of its contract. Comparing this first spares three reads from memory per collision. */
  hash: number;
  nextInBucket: Slot | undefined;
}

/** Stands before the slot of a contract that has several offers. */
class Contest implements Slot {
  readonly node: Node;
  readonly definition: ExportDefinition;
  hash = 0;
  nextInBucket: Slot | undefined = undefined;
  readonly rivals: Offer[];

  constructor(first: Offer, second: Offer) {
    this.node = first.node;
    this.definition = first.definition;
    this.rivals = [first, second];
  }
}

export const NO_OFFERS: readonly Offer[] = [];

export function compare(a: number | string, b: number | string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/**
 * The offers of a graph by contract. Not a `Map`, which cannot be told its size: growing one is slow, and
 * its table for a large graph is too big for the engine's young generation.
 */
export class Offers {
  readonly #buckets: (Slot | undefined)[];
  readonly #contests: Contest[] = [];

  constructor(expected: number) {
    // oxlint-disable-next-line unicorn/no-new-array
    this.#buckets = new Array<Slot | undefined>(expected + 1);
  }

  /** Adds an offer if its contract has none yet. Otherwise returns the one that was added first. */
  claim(offer: Slot): Offer | undefined {
    const taken = this.#slot(offer.definition.contract);
    if (!taken) this.#prepend(offer);
    return taken;
  }

  add(offer: Slot): void {
    const taken = this.claim(offer);
    if (taken instanceof Contest) {
      taken.rivals.push(offer);
    } else if (taken) {
      const contest = new Contest(taken, offer);
      this.#contests.push(contest);
      this.#prepend(contest);
    }
  }

  /** Call this after the last `add`. */
  sort(): void {
    for (const { rivals } of this.#contests) {
      rivals.sort(
        (a, b) => a.node.place.tier - b.node.place.tier || compare(a.node.part.name, b.node.part.name),
      );
    }
  }

  clear(): void {
    for (let slot of this.#buckets) {
      while (slot) {
        const next: Slot | undefined = slot.nextInBucket;
        slot.nextInBucket = undefined;
        slot = next;
      }
    }
    this.#buckets.fill(undefined);
    this.#contests.length = 0;
  }

  /** The offer of a contract that has exactly one. */
  only(contract: ContractId): Offer | undefined {
    const slot = this.#slot(contract);
    return slot instanceof Contest ? undefined : slot;
  }

  /** Ordered by tier and part name. */
  all(contract: ContractId): readonly Offer[] {
    const slot = this.#slot(contract);
    return slot instanceof Contest ? slot.rivals : slot ? listOf(slot) : NO_OFFERS;
  }

  #slot(contract: ContractId): Slot | undefined {
    const hash = hashOf(contract);
    let slot = this.#buckets[hash % this.#buckets.length];
    while (slot && (slot.hash !== hash || slot.definition.contract.key !== contract.key))
      slot = slot.nextInBucket;
    return slot;
  }

  #prepend(slot: Slot): void {
    slot.hash = hashOf(slot.definition.contract);
    const bucket = slot.hash % this.#buckets.length;
    slot.nextInBucket = this.#buckets[bucket];
    this.#buckets[bucket] = slot;
  }
}

/** V8 may place an array literal straight in its old generation, where it keeps a discarded graph alive. */
const listOf = (...offers: Offer[]): Offer[] => offers;
