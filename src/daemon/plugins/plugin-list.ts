import { dependenciesSchema, permissionsSchema } from '../../protocol/manifest.ts';
import type { Link } from '../../protocol/packages.ts';
import type { PluginInfo, Settings, ToggleResult } from '../../protocol/plugins.ts';
import { Failure } from '../failure.ts';
import type { ProgramFinder } from '../services/program-finder.ts';
import type { StateStore } from '../store/state-store.ts';
import type { InvalidPlugin } from './discovery.ts';
import { requiredContracts } from './plugin-graph.ts';
import type { Plugin } from './plugin.ts';
import { SettingsRules } from './settings-rules.ts';
import { TogglePlanner } from './toggle-planner.ts';

/** The installed plugins, which of them are on, and how those fit together. */
export class PluginList {
  /** The plugins in development, by their real folder. */
  readonly links = new Map<string, Link>();
  /** Each says whether a plugin must stay loaded, though it has nothing to do. */
  readonly needs = new Set<(pluginId: string) => boolean>();
  readonly #store: StateStore;
  readonly #finder: ProgramFinder;
  /** On for the moment, whatever is stored. */
  readonly #temporary = new Set<string>();
  #valid = new Map<string, Plugin>();
  #invalid: readonly InvalidPlugin[] = [];
  #planner = new TogglePlanner([], []);

  constructor({ store, finder }: { store: StateStore; finder: ProgramFinder }) {
    this.#finder = finder;
    this.#store = store;
  }

  get planner(): TogglePlanner {
    return this.#planner;
  }

  get all(): Plugin[] {
    return [...this.#valid.values()];
  }

  replace(valid: readonly Plugin[], invalid: readonly InvalidPlugin[]): void {
    this.#valid = new Map(valid.map((plugin) => [plugin.id, plugin]));
    this.#invalid = invalid;
    this.#replan();
  }

  /** Resolves once those that began unloaded have published their UI, or have failed. */
  async loadDeferred(wanted: (plugin: Plugin) => boolean = () => true): Promise<void> {
    const deferred = this.all.filter((plugin) => plugin.awaitsFirstLoad && wanted(plugin));
    await Promise.all(deferred.map((plugin) => plugin.whileLoaded(async () => {})));
  }

  find(id: string): Plugin | undefined {
    return this.#valid.get(id);
  }

  findInvalid(id: string): InvalidPlugin | undefined {
    return this.#invalid.find((plugin) => plugin.id === id);
  }

  /** Throws if there is none, or if it is invalid. */
  get(id: string): Plugin {
    const plugin = this.find(id);
    if (plugin) return plugin;
    const invalid = this.findInvalid(id);
    if (invalid) throw new Failure(409, 'plugin-invalid', invalid.error);
    throw new Failure(
      404,
      'plugin-not-found',
      `There is no plugin "${id}". \`wdc plugins list\` shows what there is.`,
    );
  }

  /** Throws a 404 unless it is enabled. */
  getEnabled(id: string): Plugin {
    const plugin = this.findInvalid(id) ? undefined : this.get(id);
    if (plugin && this.isEnabled(plugin)) return plugin;
    throw new Failure(
      404,
      'plugin-disabled',
      `${plugin?.name ?? id} is not enabled. Switch it on in Plugins, or with \`wdc plugins enable ${id}\`.`,
    );
  }

  isEnabled({ id, source }: Plugin): boolean {
    if (this.#temporary.has(id)) return true;
    return this.#store.current.plugins[id]?.enabled ?? (source.bundled && source.manifest.enabledByDefault);
  }

  isTemporary(id: string): boolean {
    return this.#temporary.has(id);
  }

  setTemporary(id: string, isOn: boolean): void {
    if (isOn) this.#temporary.add(id);
    else this.#temporary.delete(id);
    this.#replan();
  }

  /** Saves the choice. Enabling a plugin also lets its `autostart` services start again. */
  async setEnabled(ids: readonly string[], enabled: boolean): Promise<void> {
    await this.#store.update(({ plugins, services }) => {
      for (const id of ids) plugins[id] = { ...plugins[id], enabled };
      if (enabled) return;
      for (const [key, record] of Object.entries(services)) {
        if (ids.includes(key.split('/')[0]!) && record.left === 'stopped') delete record.left;
      }
    });
    for (const id of ids) this.#temporary.delete(id);
    this.#replan();
  }

  storedSettings({ id }: Plugin): Settings {
    return this.#store.current.plugins[id]?.settings ?? {};
  }

  /** The stored settings with their defaults, and what is wrong with them. */
  settingsOf(plugin: Plugin): ReturnType<SettingsRules['resolve']> {
    return rulesOf(plugin).resolve(this.storedSettings(plugin));
  }

  async storeSettings({ id }: Plugin, settings: Settings): Promise<void> {
    await this.#store.update(({ plugins }) => void (plugins[id] = { ...plugins[id], settings }));
  }

  infos(): PluginInfo[] {
    const infos = [...this.all.map((plugin) => this.infoOf(plugin)), ...this.#invalid.map(invalidInfo)];
    return infos.toSorted((a, b) => a.name.localeCompare(b.name) || a.id.localeCompare(b.id));
  }

  infoOf(plugin: Plugin): PluginInfo {
    const { manifest, bundled, folder } = plugin.source;
    const { id, name, version, description, permissions, dependencies } = manifest;
    const enabled = this.isEnabled(plugin);
    return {
      id,
      name,
      version,
      description,
      icon: manifest.icon ?? null,
      category: manifest.category ?? null,
      enabled,
      // An enabled plugin that has not begun is waiting for its turn.
      state: enabled && plugin.state === 'disabled' ? 'starting' : plugin.state,
      pid: plugin.hookHost?.tree.root.pid ?? null,
      unloaded: plugin.isUnloaded && !plugin.hookHost,
      error: plugin.error ?? null,
      permissions,
      dependencies,
      contracts: requiredContracts(manifest),
      programs: manifest.programs.map((program) => this.#finder.describe(program)),
      bundled,
      folder,
      author: manifest.author ?? null,
      homepage: manifest.homepage ?? null,
      memoryBytes: plugin.hookHost?.memoryBytes ?? null,
      retryAt: plugin.retryAt?.toISOString() ?? null,
      settingsSchema: manifest.settings ?? null,
      secretsSet: rulesOf(plugin).secretsSet(this.storedSettings(plugin)),
    };
  }

  toggleResult(id: string, cascaded: string[]): ToggleResult {
    const { enabled, state, error } = this.infoOf(this.get(id));
    return { id, enabled, state, error, cascaded };
  }

  #replan(): void {
    const enabled = this.all.filter((plugin) => this.isEnabled(plugin));
    this.#planner = new TogglePlanner(
      this.all.map(({ source }) => source),
      enabled.map(({ id }) => id),
    );
  }
}

export const rulesOf = ({ source }: Plugin): SettingsRules => new SettingsRules(source.manifest.settings);

function invalidInfo(plugin: InvalidPlugin): PluginInfo {
  return {
    ...plugin,
    description: '',
    icon: null,
    category: null,
    enabled: false,
    state: 'invalid',
    pid: null,
    permissions: permissionsSchema.parse({}),
    dependencies: dependenciesSchema.parse({}),
    contracts: [],
    programs: [],
    author: null,
    homepage: null,
    memoryBytes: null,
    retryAt: null,
    settingsSchema: null,
    secretsSet: [],
  };
}
