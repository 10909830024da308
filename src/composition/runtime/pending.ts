import { CompositionError } from '../errors.ts';

/**
 * A value that is still being made. Resolution returns either a value or one of these, so a synchronous graph
 * never touches a promise. The value is boxed because an export may itself be a promise.
 */
export class Pending<T = unknown> {
  readonly boxed: Promise<[T]>;

  constructor(boxed: Promise<[T]>) {
    this.boxed = boxed;
    // Whoever waits for the value sees the failure; a caller that gave up must not crash the process.
    boxed.catch(() => {});
  }

  static of<T>(promise: PromiseLike<T>): Pending<T> {
    return new Pending(Promise.resolve(promise).then((value): [T] => [value]));
  }
}

export type Soon<T> = T | Pending<T>;

const box = <T>(value: Soon<T>): [T] | Promise<[T]> => (value instanceof Pending ? value.boxed : [value]);

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

export function after<T, R>(value: Soon<T>, next: (value: T) => Soon<R>): Soon<R> {
  return value instanceof Pending
    ? new Pending(value.boxed.then(([ready]) => box(next(ready))))
    : next(value);
}

/** Runs `work`, and calls `undo` before passing on its failure, early or late. */
export function orUndo<T>(work: () => Soon<T>, undo: () => void): Soon<T> {
  const fail = (error: unknown): never => {
    undo();
    throw error;
  };
  try {
    const result = work();
    return result instanceof Pending ? new Pending(result.boxed.catch(fail)) : result;
  } catch (error) {
    return fail(error);
  }
}

export function all<T>(values: Soon<T>[]): Soon<T[]> {
  if (!values.some((value) => value instanceof Pending)) return values as T[];
  const boxes = Promise.all(values.map(async (value) => box(value)));
  return new Pending(boxes.then((ready): [T[]] => [ready.map(([value]) => value)]));
}

export function allOf(values: Record<string, unknown>): Soon<Record<string, unknown>> {
  const keys = Object.keys(values);
  return after(all(Object.values(values)), (ready) =>
    Object.fromEntries(keys.map((key, n) => [key, ready[n]])),
  );
}

/** Runs a step per item, each after the one before has finished. */
export function inTurn<T>(items: readonly T[], step: (item: T) => unknown, from = 0): Soon<void> {
  for (let position = from; position < items.length; position++) {
    const result = step(items[position]!);
    if (result instanceof Pending) return after(result, () => inTurn(items, step, position + 1));
  }
  return undefined;
}

export function now<T>(value: Soon<T>, what: string): T {
  if (!(value instanceof Pending)) return value;
  throw new CompositionError(
    'async',
    `${what} needs a part that is created asynchronously. Use the Async method.`,
  );
}

export async function eventually<T>(value: Soon<T>): Promise<T> {
  return value instanceof Pending ? (await value.boxed)[0] : value;
}
