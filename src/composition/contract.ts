/** The metadata of a contract that declares none. */
export type NoMetadata = Record<string, never>;

/** What identifies a contract. Two copies of a contract with the same id and name are the same contract. */
export interface ContractId {
  readonly id: string;
  readonly name: string | undefined;
  /** `id`, or `id#name`. */
  readonly key: string;
}

/**
 * An id with types attached: `T` is the exported value, `M` the metadata that each export carries, and `A`
 * the run-time arguments that a factory of it takes.
 */
export interface Contract<T, M = NoMetadata, A extends unknown[] = []> extends ContractId {
  /** The same types under a name. A named contract matches only exports of that name. */
  named(name: string): Contract<T, M, A>;
  /** Carries the types. Never set. */
  readonly '~types'?: { value: T; metadata: M; args: A };
}

export type AnyContract = Contract<unknown, unknown, unknown[]>;
/** A contract that takes no run-time arguments, so that it can be resolved directly. */
export type PlainContract<T, M = unknown> = Contract<T, M>;
export type ValueOf<C extends AnyContract> = NonNullable<C['~types']>['value'];
export type MetadataOf<C extends AnyContract> = NonNullable<C['~types']>['metadata'];
export type ArgumentsOf<C extends AnyContract> = NonNullable<C['~types']>['args'];

/** FNV-1a, cut to 30 bits so that it is a small integer on every engine. */
function hashText(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 2;
}

class ContractValue {
  readonly id: string;
  readonly name: string | undefined;
  readonly key: string;
  readonly #hash: number;

  constructor(id: string, name: string | undefined) {
    if (typeof id !== 'string' || id === '' || id.includes('#')) {
      throw new TypeError(`A contract id is a non-empty string without "#", found ${JSON.stringify(id)}.`);
    }
    this.id = id;
    this.name = name;
    this.key = name === undefined ? id : `${id}#${name}`;
    this.#hash = hashText(this.key);
  }

  static hashOf(this: void, subject: ContractId): number {
    // What is no contract at all gets its error where it is not found.
    return subject instanceof ContractValue ? subject.#hash : hashText(String(subject.key));
  }

  named(name: string): ContractValue {
    return new ContractValue(this.id, name);
  }
}

/** The same number for all contracts with one key, whichever copy of this library made them. */
export const { hashOf } = ContractValue;

/** Declares a contract: `const Logger = contract<Logger>('app.logger')`. */
export function contract<T, M = NoMetadata, A extends unknown[] = []>(
  id: string,
  name?: string,
): Contract<T, M, A> {
  return new ContractValue(id, name);
}
