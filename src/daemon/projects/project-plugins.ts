import * as z from 'zod';
import { RESOURCE_PROVIDER } from '../../protocol/project-contracts.ts';
import type { Plan } from '../../protocol/project-plan.ts';
import { PHP_RUNTIMES, CERTIFICATES, WEB_SERVER } from '../../protocol/site-contracts.ts';
import { Failure, listOf } from '../failure.ts';
import type { PluginExports, Provider } from '../plugins/plugin-exports.ts';
import type { PluginList } from '../plugins/plugin-list.ts';
import type { PluginToggler } from '../plugins/plugin-toggler.ts';
import type { Plugin } from '../plugins/plugin.ts';
import type { ProgramFinder } from '../services/program-finder.ts';
import { webServerMetadataSchema } from '../sites/providers.ts';
import { resourceKindsOf, type ResourceKind } from './plan/shared/resource-kinds.ts';
import { StepError } from './progress.ts';

interface Dependencies {
  list: PluginList;
  toggler: PluginToggler;
  exports: PluginExports;
  finder: ProgramFinder;
}

/** A web server that an installed plugin provides. */
export type WebServerChoice = z.infer<typeof webServerMetadataSchema> & { pluginId: string };

const kindSchema = z.object({ kind: z.string() });

const lacking = (what: string): Failure =>
  new Failure(422, 'plugin-missing', `No installed plugin provides ${what}. Install one that does.`);

/** Finds the plugins that a plan needs from their manifests alone, so also while they are off. */
export class ProjectPlugins {
  readonly #dependencies: Dependencies;
  readonly #providers: () => Provider[];

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    this.#providers = dependencies.exports.importMany(RESOURCE_PROVIDER);
  }

  /** Of two plugins with one kind, the preferred one comes first. */
  get kinds(): ResourceKind[] {
    return this.#preferred.flatMap(({ source }) => resourceKindsOf(source.manifest));
  }

  kindOf(kind: string, pluginId?: string): ResourceKind | undefined {
    return this.kinds.find((each) => each.kind === kind && (!pluginId || each.pluginId === pluginId));
  }

  find(id: string): Plugin | undefined {
    return this.#dependencies.list.find(id);
  }

  isEnabled(plugin: Plugin): boolean {
    return this.#dependencies.list.isEnabled(plugin);
  }

  keepLoaded(isNeeded: (pluginId: string) => boolean): void {
    this.#dependencies.list.needs.add(isNeeded);
  }

  async enable(plugin: Plugin): Promise<void> {
    const { state, error } = await this.#dependencies.toggler.enable(plugin.id, true);
    if (state !== 'running') throw new StepError(`the plugin ${plugin.name} did not start. ${error ?? ''}`);
  }

  /** Throws unless its plugin runs. */
  providerOf({ kind, pluginId }: { kind: string; pluginId: string }): Provider {
    const provider = this.#providers().find(
      (each) => each.pluginId === pluginId && kindSchema.safeParse(each.metadata).data?.kind === kind,
    );
    if (provider) return provider;
    const name = this.find(pluginId)?.name ?? pluginId;
    throw new StepError(`the plugin ${name} is not running. \`wdc plugins enable ${pluginId}\` starts it.`);
  }

  /** The server that the plan names, or one that suits, and needs no download if there is such a one. `current` stays while it does. */
  serverFor(site: Plan['site'], current?: string): WebServerChoice {
    const servers = this.#exportsOf(WEB_SERVER).flatMap(({ plugin, metadata }) => {
      const declared = webServerMetadataSchema.safeParse(metadata).data;
      return declared ? { ...declared, pluginId: plugin.id, isEnabled: this.isEnabled(plugin), plugin } : [];
    });
    if (site?.server) {
      const named = servers.find(({ serviceId }) => serviceId === site.server);
      if (named) return named;
      const choices = listOf(
        servers.map(({ serviceId }) => serviceId),
        'disjunction',
      );
      throw new Failure(
        422,
        'invalid-plan',
        `${site.from}: there is no server "${site.server}". Use ${choices}.`,
      );
    }
    const php = site?.php ?? false;
    const suitable = servers
      .filter((server) => server.php === php)
      .map((server) => ({ ...server, isInstalled: this.#hasItsPrograms(server.plugin) }))
      .toSorted(
        (a, b) =>
          Number(b.isInstalled) - Number(a.isInstalled) ||
          Number(b.isEnabled) - Number(a.isEnabled) ||
          b.priority - a.priority,
      );
    const chosen = suitable.find(({ serviceId }) => serviceId === current) ?? suitable[0];
    if (!chosen) throw lacking(php ? 'a web server that can run PHP' : 'a web server');
    return chosen;
  }

  /** The ids of those that give a plan its URL and its PHP. `server` is the one that its site has so far. */
  forServing(plan: Plan, server?: string): string[] {
    const hasUrl = plan.site !== null || plan.processes.some(({ http }) => http);
    const usesPhp = plan.site?.php === true || plan.tools.some(({ name }) => name === 'php');
    const ids = [
      hasUrl && this.serverFor(null).pluginId,
      usesPhp && this.#exporterOf(PHP_RUNTIMES, 'PHP'),
      plan.site && this.serverFor(plan.site, server).pluginId,
      hasUrl && plan.https && this.#exporterOf(CERTIFICATES, 'certificates'),
    ];
    return [...new Set(ids.filter((id) => typeof id === 'string'))];
  }

  /** Those that are on come first, and then the bundled ones. */
  get #preferred(): Plugin[] {
    const rank = (plugin: Plugin) => (this.isEnabled(plugin) ? 0 : plugin.source.bundled ? 1 : 2);
    return this.#dependencies.list.all.toSorted((a, b) => rank(a) - rank(b));
  }

  #hasItsPrograms({ programs }: Plugin): boolean {
    return programs.every((program) => this.#dependencies.finder.describe(program).found.length > 0);
  }

  #exportsOf(contractId: string): { plugin: Plugin; metadata: unknown }[] {
    return this.#preferred.flatMap((plugin) =>
      plugin.source.manifest.exports
        .filter(({ contract }) => contract === contractId)
        .map(({ metadata }) => ({ plugin, metadata })),
    );
  }

  #exporterOf(contractId: string, what: string): string {
    const [first] = this.#exportsOf(contractId);
    if (!first) throw lacking(what);
    return first.plugin.id;
  }
}
