import { disposedError, messageOf } from '../errors.ts';
import type { Releasable } from '../handles.ts';
// Defines the disposal symbols where the engine lacks them.
import '../handles.ts';
import type { Owned, Owner, PartState } from './owner.ts';
import { isThenable } from './pending.ts';

type MaybeDisposable = Partial<Disposable & AsyncDisposable & { dispose(): unknown }>;

const isObject = (value: unknown): value is MaybeDisposable =>
  (typeof value === 'object' && value !== null) || typeof value === 'function';

function disposeMethod(value: unknown): (() => unknown) | undefined {
  if (!isObject(value)) return undefined;
  const method = value[Symbol.asyncDispose] ?? value[Symbol.dispose] ?? value.dispose;
  return typeof method === 'function' ? method : undefined;
}

export const isDisposable = (value: unknown): boolean => disposeMethod(value) !== undefined;

const callDisposeMethod = (instance: unknown): unknown => disposeMethod(instance)?.call(instance);

/** Last to go first, so that the list is run from its end. */
const disposalOrder = (a: Owned, b: Owned): number => a.state.rank - b.state.rank || a.serial - b.serial;

export function sortForDisposal(orphans: Owned[]): Owned[] {
  return orphans.length > 1 ? orphans.sort(disposalOrder) : orphans;
}

/** Disposes from the end of the list, past failures. Returns a promise only if a disposal was asynchronous. */
export function disposeAll(sorted: Owned[], failures: unknown[] = []): Promise<void> | undefined {
  for (let owned = sorted.pop(); owned; owned = sorted.pop()) {
    try {
      const result = owned.dispose(owned.instance);
      if (!isThenable(result)) continue;
      return Promise.resolve(result)
        .catch((error: unknown) => failures.push(error))
        .then(() => disposeAll(sorted, failures));
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length === 0) return undefined;
  throw new AggregateError(failures, `Disposal failed: ${failures.map(messageOf).join('; ')}`);
}

/** Decides which instances a container must dispose, and runs the work that no caller waits for. */
export class Disposer {
  readonly report: (error: unknown) => void;
  /** Disposable instances that are shared or were handed in. Short-lived ones would only bloat the table. */
  readonly #lasting = new WeakSet<object>();
  readonly #background = new Set<Promise<unknown>>();
  #lastDisposal: Promise<unknown> | undefined;
  #serial = 0;

  constructor(report: (error: unknown) => void) {
    this.report = report;
  }

  /**
   * Takes note of a new instance. One that arrives after its owner has closed is disposed at once.
   * `since` is how much the owner had before the instance's imports were made.
   */
  adopt(instance: unknown, state: PartState, owner: Owner, since: number): void {
    const { onDispose, source, lifetime } = state.part;
    const unclaimed = isDisposable(instance) && !this.#isClaimed(instance as object, owner, since);
    if (unclaimed && (lifetime === 'shared' || source !== 'created')) this.#lasting.add(instance as object);
    if (source === 'created' && (onDispose || unclaimed)) {
      const owned = { state, serial: ++this.#serial, instance, dispose: onDispose ?? callDisposeMethod };
      if (owner.closed) this.disposeLater([owned]);
      else (owner.owned ??= []).push(owned);
    }
    if (owner.closed) throw disposedError();
  }

  /** Whether a part merely passes on an instance that was handed in or made by another part. */
  #isClaimed(instance: object, { owned, scope }: Owner, since: number): boolean {
    if (this.#lasting.has(instance)) return true;
    for (let position = since; owned && position < owned.length; position++) {
      if (owned[position]!.instance === instance) return true;
    }
    if (scope?.cells) for (const cell of scope.cells.values()) if (cell.instance === instance) return true;
    return false;
  }

  /** Closes an owner for a caller that cannot wait or take a failure. */
  abandon(owner: Owner): void {
    this.disposeLater(sortForDisposal(owner.close()));
  }

  /** Disposes now, or after the asynchronous disposal that is under way, since that may still need these. */
  disposeLater(sorted: Owned[]): void {
    if (sorted.length === 0) return;
    const disposal = this.watch(
      () => this.#lastDisposal?.then(() => disposeAll(sorted)) ?? disposeAll(sorted),
    );
    this.#lastDisposal = disposal;
    void disposal?.then(() => {
      if (this.#lastDisposal === disposal) this.#lastDisposal = undefined;
    });
  }

  /** Runs work whose failure can only be reported. `settled` waits for it. */
  watch(work: () => unknown): Promise<unknown> | undefined {
    try {
      const result = work();
      if (!isThenable(result)) return undefined;
      const task: Promise<unknown> = Promise.resolve(result)
        .catch(this.report)
        .finally(() => this.#background.delete(task));
      this.#background.add(task);
      return task;
    } catch (error) {
      this.report(error);
      return undefined;
    }
  }

  async settled(): Promise<void> {
    while (this.#background.size > 0) await Promise.all(this.#background);
  }
}

const DONE = Promise.resolve();

/** The three ways to end an owner. */
export class OwnerHandle implements Releasable {
  readonly #owner: Owner;
  readonly #disposer: Disposer;
  #disposal: Promise<void> | undefined = undefined;

  constructor(owner: Owner, disposer: Disposer) {
    this.#owner = owner;
    this.#disposer = disposer;
  }

  protected release(): Promise<void> | undefined {
    return disposeAll(sortForDisposal(this.#owner.close()));
  }

  dispose(): Promise<void> {
    try {
      return (this.#disposal ??= this.release() ?? DONE);
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  /** Asynchronous parts finish in the background, and their failures go to `onError`. */
  [Symbol.dispose](): void {
    if (this.#disposal) return;
    const disposal = (this.#disposal = this.release());
    if (disposal) void this.#disposer.watch(() => disposal);
  }
}
