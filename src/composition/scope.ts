import type { PlainContract } from './contract.ts';
import { disposedError } from './errors.ts';
import type { Handle, Lazy } from './handles.ts';
import {
  definitionOf,
  many,
  one,
  optional,
  type FitsProperties,
  type Imported,
  type ImportMap,
} from './imports.ts';
import type { Composer } from './runtime/composer.ts';
import { acquire } from './runtime/deferred-exports.ts';
import { OwnerHandle } from './runtime/disposal.ts';
import { shape } from './runtime/link.ts';
import { Owner } from './runtime/owner.ts';
import { after, all, allOf, eventually, now, type Soon } from './runtime/pending.ts';
import type { Plan } from './runtime/plans.ts';

type Request = ImportMap[string];

/**
 * Answers queries, and disposes what it made for them. A scope has one instance of each scoped part, and
 * shares the shared ones with its container. The methods without `Async` throw if a part is asynchronous.
 */
export class Scope extends OwnerHandle {
  readonly #composer: Composer;
  readonly #owner: Owner;
  readonly #plans: ReadonlyMap<string, Plan>;

  /** @internal Use `createScope`. */
  constructor(composer: Composer, owner: Owner) {
    super(owner, composer.activator.disposer);
    this.#composer = composer;
    this.#owner = owner;
    this.#plans = composer.plans.byKey;
  }

  /** The one export of a contract. For a name, pass `contract.named(name)`. */
  get<T>(contract: PlainContract<T>): T {
    const plan = this.#plans.get(contract.key);
    const owner = this.#owner;
    if (plan === undefined || owner.closed)
      return now(this.#composer.plans.resolve(contract, owner), contract.key) as T;
    return (plan.make === undefined ? plan.value : now(plan.make(owner), contract.key)) as T;
  }

  async getAsync<T>(contract: PlainContract<T>): Promise<T> {
    return eventually(this.#composer.plans.resolve(contract, this.#owner) as Soon<T>);
  }

  /** The one export of a contract, or the fallback if there is none. */
  getOrDefault<T>(contract: PlainContract<T>): T | undefined;
  getOrDefault<T>(contract: PlainContract<T>, fallback: T): T;
  getOrDefault<T>(contract: PlainContract<T>, fallback?: T): T | undefined {
    const found = this.resolve(optional(contract).lazy()) as Lazy<T, unknown> | undefined;
    return found ? found.get() : fallback;
  }

  getMany<T>(contract: PlainContract<T>): T[] {
    return this.resolve(many(contract));
  }

  getLazy<T, M>(contract: PlainContract<T, M>): Lazy<T, M> {
    return this.resolve(one(contract).lazy());
  }

  getManyLazy<T, M>(contract: PlainContract<T, M>): Lazy<T, M>[] {
    return this.resolve(many(contract).lazy());
  }

  /** Answers any import once: `resolve(many(Tool).where(…).lazy())`. The result does not recompose. */
  resolve<I extends Request>(request: I): Imported<I> {
    return now(this.#resolve(request), definitionOf(request).contract.key) as Imported<I>;
  }

  async resolveAsync<I extends Request>(request: I): Promise<Imported<I>> {
    return eventually(this.#resolve(request) as Soon<Imported<I>>);
  }

  /** Like `get`, with a handle that releases the non-shared parts made for it before this scope ends. */
  acquire<T>(contract: PlainContract<T>): Handle<T> {
    return this.#acquire(contract, true) as Handle<T>;
  }

  async acquireAsync<T>(contract: PlainContract<T>): Promise<Handle<T>> {
    return eventually(this.#acquire(contract, false) as Soon<Handle<T>>);
  }

  /** Sets an object's properties from imports, all or none. Keeps no reference to the object. */
  satisfyOnce<T extends object, I extends ImportMap>(target: T, imports: I & FitsProperties<T, I>): T {
    return Object.assign(target, now(this.#resolveAll(imports), 'The object'));
  }

  async satisfyOnceAsync<T extends object, I extends ImportMap>(
    target: T,
    imports: I & FitsProperties<T, I>,
  ): Promise<T> {
    return Object.assign(target, await eventually(this.#resolveAll(imports)));
  }

  /** A new scope with its own scoped instances. It is disposed with this one at the latest. */
  createScope(): Scope {
    if (this.#owner.closed) throw disposedError();
    return new Scope(this.#composer, new Owner(this.#owner, true));
  }

  #resolve(request: Request): Soon<unknown> {
    const { plans, activator } = this.#composer;
    const definition = definitionOf(request);
    const offers = plans.offersFor(definition, this.#owner);
    const items = offers.map((offer) => activator.deliver(definition, offer, this.#owner));
    return after(all(items), (ready) => shape({ definition }, ready));
  }

  #resolveAll(imports: ImportMap): Soon<Record<string, unknown>> {
    return allOf(
      Object.fromEntries(Object.entries(imports).map(([key, request]) => [key, this.#resolve(request)])),
    );
  }

  #acquire(contract: PlainContract<unknown>, synchronous: boolean): Soon<Handle<unknown>> {
    const { plans, activator } = this.#composer;
    const [offer] = plans.offersFor(definitionOf(contract), this.#owner);
    return acquire(activator, offer!, this.#owner, { synchronous });
  }
}
