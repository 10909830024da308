import { contract, externalPart, ListCatalog, type AnyPart } from '../composition/index.ts';
import type { RemoteExport } from '../protocol/rpc.ts';
import type { Host } from './host.ts';

/** Names that the language probes for, which must not look like methods. */
const NOT_METHODS = new Set(['then', 'toJSON', 'dispose', 'constructor']);

/** The exports of the daemon and of other plugins, as a catalog of proxies. */
export class RemoteExports {
  readonly catalog = new ListCatalog([], 'another process');
  readonly #host: Host;
  #parts = new Map<string, AnyPart>();
  #calls = 0;

  constructor(host: Host) {
    this.#host = host;
  }

  /** Exports that stay keep their parts, so that only the imports which really change are recomposed. */
  replace(exports: readonly RemoteExport[]): void {
    const parts = new Map<string, AnyPart>();
    for (const remote of exports) {
      const identity = JSON.stringify(remote);
      const exported = contract<unknown, Record<string, unknown>>(remote.contract, remote.name);
      const proxy = () => this.#proxy(remote.provider, exported.key);
      parts.set(
        identity,
        this.#parts.get(identity) ?? externalPart(remote.provider, proxy).exports(exported, remote.metadata),
      );
    }
    this.catalog.replace(parts.values());
    this.#parts = parts;
  }

  #proxy(provider: string, key: string): object {
    return new Proxy(
      {},
      {
        get: (target, method): unknown =>
          typeof method === 'symbol' || NOT_METHODS.has(method) || method in target
            ? Reflect.get(target, method)
            : (...args: unknown[]) => this.#call(provider, key, method, args),
      },
    );
  }

  async #call(provider: string, key: string, method: string, given: unknown[]): Promise<unknown> {
    const signals = given.filter((value) => value instanceof AbortSignal);
    const signalsAt = given.flatMap((value, position) => (value instanceof AbortSignal ? [position] : []));
    const args = given.map((value) => (value instanceof AbortSignal ? undefined : value));
    for (const signal of signals) signal.throwIfAborted();

    const call = ++this.#calls;
    const abort = () => void this.#host.abort(call);
    for (const signal of signals) signal.addEventListener('abort', abort);
    try {
      return await this.#host.invoke(call, { provider, key, method, args, signalsAt });
    } catch (error) {
      for (const signal of signals) signal.throwIfAborted();
      throw error;
    } finally {
      for (const signal of signals) signal.removeEventListener('abort', abort);
    }
  }
}
