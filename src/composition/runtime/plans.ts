import type { AnyContract } from '../contract.ts';
import { disposedError } from '../errors.ts';
import { answer } from '../graph/explain.ts';
import type { Offer } from '../graph/offers.ts';
import { definitionOf, type ImportDefinition } from '../imports.ts';
import type { Activator } from './activator.ts';
import { compile, type Maker } from './compile.ts';
import type { Owner } from './owner.ts';
import { Pending, type Soon } from './pending.ts';

/** How often a part is asked for before a plan pays off. */
const REQUESTS_BEFORE_PLAN = 8;

/** The short way to answer `get` for one contract: a finished shared value, or a way to make one. */
export interface Plan {
  readonly make: Maker | undefined;
  readonly value: unknown;
}

/** Answers queries, and remembers a plan for each frequent one until the graph changes. */
export class Plans {
  readonly byKey = new Map<string, Plan>();
  readonly #activator: Activator;
  readonly #notes: () => readonly string[];
  readonly #compile: boolean;

  constructor(activator: Activator, notes: () => readonly string[], mayCompile: boolean) {
    this.#activator = activator;
    this.#notes = notes;
    this.#compile = mayCompile;
  }

  clear(): void {
    this.byKey.clear();
  }

  offersFor(request: ImportDefinition, owner: Owner): readonly Offer[] {
    if (owner.closed) throw disposedError();
    return answer(this.#activator.graph, request, this.#notes);
  }

  resolve(contract: AnyContract, owner: Owner): Soon<unknown> {
    const { graph } = this.#activator;
    const only = graph.offers.only(contract);
    const offer = only && !only.node.rejection ? only : this.offersFor(definitionOf(contract), owner)[0]!;
    const value = this.#activator.take(offer, owner);
    const frequent = ++offer.node.requests >= REQUESTS_BEFORE_PLAN;
    if (frequent && !(value instanceof Pending) && graph === this.#activator.graph) this.#plan(offer, value);
    return value;
  }

  #plan(offer: Offer, value: unknown): void {
    const { part } = offer.node;
    const { key } = offer.definition.contract;
    if (part.lifetime === 'shared') {
      const { cell } = this.#activator.stateOf(offer.node);
      if (cell && !cell.build) this.byKey.set(key, { make: undefined, value });
      return;
    }
    const compiled = this.#compile ? compile(this.#activator, offer) : undefined;
    const make: Maker = compiled
      ? (owner) => {
          const made = compiled(owner);
          owner.pin(part);
          return made;
        }
      : (owner) => this.#activator.take(offer, owner);
    this.byKey.set(key, { make, value: undefined });
  }
}
