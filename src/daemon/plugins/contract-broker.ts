import { messageOf } from '../../primitives/errors.ts';
import type { ContractCall, RemoteExport } from '../../protocol/rpc.ts';
import { Failure } from '../failure.ts';
import { seconds, waitAtMost, withDeadline } from '../flow/deadline.ts';
import type { HostExport } from './host-export.ts';
import type { PluginExports } from './plugin-exports.ts';
import { DAEMON, keyOf } from './plugin-graph.ts';
import type { PluginList } from './plugin-list.ts';
import type { PluginProcess } from './plugin-process.ts';
import type { Plugin } from './plugin.ts';

/** How long a switch waits for one importer to take the news. */
const IMPORTER_WAIT_MS = 2000;

/** Tells each plugin what its imports are bound to, and carries the calls between them. */
export class ContractBroker {
  readonly #list: PluginList;
  readonly #hostExports: HostExport[];
  readonly #hostImports: PluginExports;
  /** What each process was last told, and its answer to that. */
  readonly #told = new WeakMap<PluginProcess, { imports: RemoteExport[]; taken: Promise<void> }>();

  constructor(imports: { list: PluginList; hostExports: HostExport[]; hostImports: PluginExports }) {
    this.#list = imports.list;
    this.#hostExports = imports.hostExports;
    this.#hostImports = imports.hostImports;
  }

  /** The imports for a process that is starting. */
  firstImportsOf(plugin: Plugin): RemoteExport[] {
    // One that is loaded only for its stop hook is no longer in the graph, and gets those that it had.
    const isLeaving = plugin.isUnloaded && !this.#list.isEnabled(plugin);
    const former = isLeaving && plugin.run?.process ? this.#told.get(plugin.run.process)?.imports : undefined;
    const imports = former ?? this.#importsOf(plugin);
    if (plugin.process) this.#told.set(plugin.process, { imports, taken: Promise.resolve() });
    return imports;
  }

  /** Recomposes every plugin whose imports have changed. One that cannot follow the change is restarted. */
  async recompose(): Promise<void> {
    const updates = this.#list.all.map((plugin) => {
      const process = plugin.hookHost ?? (plugin.isUnloaded ? plugin.run?.process : undefined);
      const told = process && this.#told.get(process);
      // A plugin that is on its way out keeps its imports for its stop hook.
      if (!process || !told || !this.#list.isEnabled(plugin)) return undefined;
      const imports = this.#importsOf(plugin);
      if (JSON.stringify(imports) === JSON.stringify(told.imports)) return told.taken;
      // It may be watching them, and is given the new ones as it is loaded.
      if (!process.alive) return plugin.whileLoaded(async () => {});
      const taken = process.rpc.setImports(imports).catch((error: unknown) => {
        if (process.alive) void plugin.restart(`its imports changed. ${messageOf(error)}`);
      });
      this.#told.set(process, { imports, taken });
      return taken;
    });
    await waitAtMost(
      IMPORTER_WAIT_MS,
      Promise.all([...updates.filter((update) => update !== undefined), this.#hostImports.recompose()]),
    );
  }

  async invoke(caller: Plugin, call: ContractCall, cancel: AbortSignal): Promise<unknown> {
    const { provider: providerId, key, method, args } = call;
    const declared = caller.source.manifest.imports.find((entry) => keyOf(entry) === key);
    if (!declared)
      throw new Failure(
        403,
        'not-imported',
        `${caller.id} does not import ${key}. List it under \`imports\` in plugin.json.`,
      );
    if (providerId === DAEMON) return this.#invokeHost(caller, key, method, args);

    const provider = this.#list.find(providerId);
    const exported = provider?.source.manifest.exports.some((entry) => keyOf(entry) === key);
    const gone = () => {
      const state = provider?.state === 'running' ? 'not running' : (provider?.state ?? 'not installed');
      return new Failure(
        503,
        'plugin-unavailable',
        `${key}.${method}() failed: its provider ${provider?.name ?? providerId} has gone (${state}).`,
      );
    };
    if (!provider || !exported) throw gone();
    const forward = (signal: AbortSignal) => {
      const process = provider.state === 'running' ? provider.hookHost : undefined;
      if (!process) throw gone();
      return process.call((id) => process.rpc.invoke(id, call), signal);
    };
    const late = () =>
      new Failure(
        504,
        'timeout',
        `${key}.${method}() failed: ${providerId} did not answer within ${seconds(declared.timeoutMs)}.`,
      );
    // The time that it takes to load the provider does not count.
    return provider.whileLoaded(() => withDeadline(declared.timeoutMs, late, forward, cancel));
  }

  #invokeHost(caller: Plugin, key: string, method: string, args: unknown[]): unknown {
    const target = this.#hostExports.find(({ id }) => id === key)?.methodsFor(caller.id);
    if (!target || !Object.hasOwn(target, method))
      throw new Failure(404, 'not-found', `${key} from the daemon has no method "${method}".`);
    return (Reflect.get(target, method) as (...values: unknown[]) => unknown)(...args);
  }

  /** A required provider stays bound through its restarts. Any other is there only while it runs. */
  #importsOf({ id, source }: Plugin): RemoteExport[] {
    const { graph } = this.#list.planner;
    return source.manifest.imports.flatMap((entry) =>
      graph.providersOf(id, keyOf(entry)).flatMap((provider) => {
        const plugin = this.#list.find(provider);
        if (plugin && plugin.state !== 'running' && entry.cardinality !== 'one') return [];
        const metadata =
          plugin?.source.manifest.exports.find((each) => keyOf(each) === keyOf(entry))?.metadata ?? {};
        return { provider, contract: entry.contract, name: entry.name, metadata };
      }),
    );
  }
}
