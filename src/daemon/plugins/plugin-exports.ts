import {
  Container,
  contract,
  externalPart,
  ListCatalog,
  many,
  objectPart,
  type AnyPart,
  type Contract,
  type Lazy,
} from '../../composition/index.ts';
import type { CompositionPart } from '../../protocol/composition.ts';
import { seconds, withDeadline } from '../flow/deadline.ts';
import type { PluginList } from './plugin-list.ts';
import type { Plugin, PluginRun } from './plugin.ts';

const CALL_TIMEOUT_MS = 30_000;

/** One plugin's export. Its metadata and its answers come from outside, and are to be checked. */
export interface Provider {
  readonly pluginId: string;
  readonly metadata: unknown;
  /** Whether a call would first have to wait for the plugin to be loaded. */
  isUnloaded(): boolean;
  call(method: string, ...args: unknown[]): Promise<unknown>;
  /** Without a time limit. The method gets a signal of its own as its last argument, which follows this one. */
  callUntil(signal: AbortSignal, method: string, ...args: unknown[]): Promise<unknown>;
}

/** What running plugins export, as a catalog from which the daemon's own features import. */
export class PluginExports {
  readonly #list: PluginList;
  readonly #catalog = new ListCatalog([], 'the plugins');
  readonly #container = new Container(this.#catalog);
  /** A restarted plugin gets new parts, so that its importers tell it everything again. */
  readonly #parts = new WeakMap<PluginRun, AnyPart[]>();
  readonly #imported = new Map<string, Provider[]>();
  readonly #reactions = new Set<Promise<unknown>>();

  constructor({ list }: { list: PluginList }) {
    this.#list = list;
  }

  /** Imports every export of a contract. Returns the way to read the current ones. */
  importMany(contractId: string, onChange?: () => Promise<unknown>): () => Provider[] {
    const wanted: Contract<Provider, unknown> = contract(contractId);
    const importer = objectPart(`importer of ${contractId}`, { exports: [] as Lazy<Provider, unknown>[] })
      .properties({ exports: many(wanted).lazy().recomposable() })
      .onImportsSatisfied(({ exports }) => {
        const isFirst = !this.#imported.has(contractId);
        this.#imported.set(
          contractId,
          exports.map((lazy) => lazy.get()),
        );
        if (isFirst || !onChange) return;
        const reaction: Promise<unknown> = Promise.resolve()
          .then(onChange)
          .catch(console.error)
          .finally(() => this.#reactions.delete(reaction));
        this.#reactions.add(reaction);
      });
    this.#container.compose({ add: [importer] });
    return () => this.#imported.get(contractId) ?? [];
  }

  /** Follows the plugins that run now. Resolves once the importers have acted on every change so far. */
  async recompose(): Promise<void> {
    const running = this.#list.all.filter(
      (plugin) => plugin.state === 'running' && this.#list.isEnabled(plugin),
    );
    this.#catalog.replace(running.flatMap((plugin) => this.#partsOf(plugin)));
    await Promise.all(this.#reactions);
  }

  describe(): CompositionPart['imports'] {
    return [...this.#imported].map(([id, providers]) => ({
      contract: id,
      cardinality: 'many',
      boundTo: providers.map(({ pluginId }) => pluginId),
    }));
  }

  #partsOf(plugin: Plugin): AnyPart[] {
    const { id, name, source, run } = plugin;
    if (!run || !(plugin.hookHost || plugin.isUnloaded)) return [];
    const late = () => new Error(`${name} did not answer within ${seconds(CALL_TIMEOUT_MS)}.`);
    const partOf = ({
      contract: contractId,
      name: exportName,
      metadata,
    }: (typeof source.manifest.exports)[number]) => {
      const exported = contract<Provider, unknown>(contractId, exportName);
      const invoke = (method: string, args: unknown[], signalsAt: number[], signal: AbortSignal) => {
        const invocation = { provider: id, key: exported.key, method, args, signalsAt };
        return plugin.whileLoaded(() => {
          const process = run.process ?? plugin.requireRunning();
          return process.call((n) => process.rpc.invoke(n, invocation), signal);
        });
      };
      const provider: Provider = {
        pluginId: id,
        metadata,
        isUnloaded: () => plugin.isUnloaded,
        call: (method, ...args) =>
          withDeadline(CALL_TIMEOUT_MS, late, (signal) => invoke(method, args, [], signal)),
        callUntil: (signal, method, ...args) => invoke(method, [...args, undefined], [args.length], signal),
      };
      return externalPart(id, () => provider).exports(exported, metadata);
    };
    if (!this.#parts.has(run)) this.#parts.set(run, source.manifest.exports.map(partOf));
    return this.#parts.get(run)!;
  }
}
