import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { crc32 } from 'node:zlib';
import {
  SerialQueue,
  SiteDirectory,
  writeDurably,
  type PhpRuntime,
  type PluginContext,
} from '../../sdk/index.ts';
import type { ConfigFiles, SharedConfig } from './config-files.ts';
import { findInstallations, majorMinor, releaseOf, type Installation } from './installations.ts';
import { KeptValue } from './kept-value.ts';
import { configFileOf, poolConfig, poolOf, type Pool } from './pool.ts';
import { ProjectPools } from './project-pools.ts';
import { reload } from './reload.ts';
import { defaultService, otherService } from './service-definition.ts';
import { SERVICE, type PhpPluginSettings } from './settings.ts';
import { readText } from './user-file.ts';

/** Keeps one service for each installed version, and each running one on the current settings. */
export class Pools {
  readonly ofProjects: ProjectPools;
  readonly #ctx: PluginContext<PhpPluginSettings>;
  readonly #files: ConfigFiles;
  readonly #scans = new SerialQueue();
  readonly #reloads = new SerialQueue();
  readonly #writes = new SerialQueue();
  /** By service: the pool as it was last started or reloaded, and the config that it then read. */
  readonly #loaded = new Map<string, { pool: Pool; config: string }>();
  /** The services that have been defined, by this process or an earlier one. */
  readonly #serviceIds: KeptValue<string[]>;
  #installed: (Installation & Pool)[] = [];
  #mayLackSome = false;

  constructor(ctx: PluginContext<PhpPluginSettings>, files: ConfigFiles) {
    this.#ctx = ctx;
    this.#files = files;
    this.#serviceIds = new KeptValue(ctx.dataDir, 'services');
    this.ofProjects = new ProjectPools({
      ctx,
      installed: () => this.#installed,
      prepare: async (pool) => this.#configure(pool, await files.update()),
    });
  }

  /** Newest first. */
  get installed(): readonly (Installation & Pool)[] {
    return this.#installed;
  }

  get running(): Pool[] {
    return [...this.#installed, ...this.ofProjects.all]
      .filter(({ serviceId }) => this.#ctx.supervisor.get(serviceId)?.state === 'running')
      .map((each) => this.#loaded.get(each.serviceId)?.pool ?? each);
  }

  get runtimes(): PhpRuntime[] {
    return this.#installed.map(({ version, socket, cli, isDefault }) => ({
      version,
      socket,
      cli,
      isDefault,
    }));
  }

  async open(): Promise<void> {
    await this.#defineDefault();
    // The plugin's start has a time limit. `followDefault` makes up for what is missed here.
    await this.#scans.run(() => this.#findVersions({ isHurried: true }));
    // A pool that has outlived the plugin's last process is reloaded only if its config has changed.
    for (const pool of this.running)
      this.#loaded.set(pool.serviceId, { pool, config: readText(this.#pathOf(pool)) });
    await this.#files.update();
  }

  /** Looks for versions that have come or gone, and tells the sites. */
  async scan(): Promise<void> {
    if (!(await this.#scans.run(() => this.#findVersions()))) return;
    await this.ofProjects.followVersions();
    await this.#ctx.refreshUi();
    this.#ctx.events.emitDataChanged();
    await this.#ctx.services.get(SiteDirectory).refresh();
  }

  /**
   * Scans if the switcher has been used, the default's binary has come or gone, or a binary was too slow for the first
   * search. This check starts no program.
   */
  async followDefault(): Promise<void> {
    const fpm = await this.#ctx.supervisor.commandOf(SERVICE);
    if (this.#mayLackSome || fpm !== this.#installed.find(({ isDefault }) => isDefault)?.fpm)
      await this.scan();
  }

  /** Reloads the pools that run on other settings than the current ones. */
  applySettings(): Promise<void> {
    return this.#reloads.run(async () => {
      const shared = await this.#files.update();
      const stale = this.running.filter(
        (pool) => this.#loaded.get(pool.serviceId)?.config !== this.#configOf(pool, shared),
      );
      const reloads = stale.map(async (pool) => {
        await this.#configure(pool, shared);
        await reload(pool, this.#ctx.supervisor);
      });
      await Promise.allSettled(reloads);
      if (stale.length > 0) this.#ctx.events.emitDataChanged();
      await Promise.all(reloads);
    });
  }

  /** Resolves to whether anything has changed. */
  async #findVersions({ isHurried = false } = {}): Promise<boolean> {
    const { dataDir, supervisor } = this.#ctx;
    const before = this.#installed;
    const { installations, mayLackSome } = await findInstallations(this.#ctx, { isHurried });
    const found = installations.map((each) => ({ ...each, ...poolOf(dataDir, each) }));
    // A binary that is being tried may yet be taken back. The change of state brings another scan.
    const isSwitching = ['starting', 'stopping'].includes(supervisor.get(SERVICE)?.state ?? '');
    if (isSwitching && before.length > 0) return false;
    this.#mayLackSome = mayLackSome;
    const hasChanged = !isDeepStrictEqual(found, before);
    if (hasChanged) {
      await this.#defineDefault(found.find(({ isDefault }) => isDefault)?.version);
      for (const each of found.filter(({ isDefault }) => !isDefault))
        await supervisor.define({
          ...otherService(each.serviceId, each),
          prepare: () => this.#prepare(each),
        });
      this.#installed = found;
    }
    await this.#removeGone();
    return hasChanged;
  }

  /** Not after a search that may have missed some. */
  async #removeGone(): Promise<void> {
    const before = this.#serviceIds.read((stored) => (stored as unknown[]).map(String)) ?? [];
    const present = this.#installed.map(({ serviceId }) => serviceId);
    const gone = before.filter((id) => id !== SERVICE && !present.includes(id));
    if (this.#mayLackSome) return this.#serviceIds.write([...present, ...gone]);
    await Promise.all(gone.map((id) => this.#ctx.supervisor.remove(id)));
    await this.#serviceIds.write(present);
  }

  async #defineDefault(shownVersion?: string): Promise<void> {
    const { supervisor } = this.#ctx;
    await supervisor.define({
      ...defaultService(shownVersion),
      prepare: async ({ command }) => {
        const version = majorMinor((command && (await releaseOf(command, this.#ctx))) ?? '');
        if (!version) throw new Error(`\`${command} -v\` prints no version. Check that it runs.`);
        await this.#prepare({ version, isDefault: true });
      },
      validateConfig: ({ name, content }, { command }) =>
        command
          ? this.#files.check(name, content, command)
          : { message: 'php-fpm is needed to check it, and was not found. Install PHP first.' },
      reloadConfig: () => this.applySettings(),
    });
  }

  async #prepare(installation: Pick<Installation, 'version' | 'isDefault'>): Promise<void> {
    await this.#configure(poolOf(this.#ctx.dataDir, installation), await this.#files.update());
  }

  async #configure(pool: Pool, shared: SharedConfig): Promise<void> {
    const config = this.#configOf(pool, shared);
    await this.#writes.run(() => writeDurably(this.#pathOf(pool), config));
    this.#loaded.set(pool.serviceId, { pool, config });
  }

  #pathOf({ serviceId }: Pool): string {
    return join(this.#ctx.dataDir, configFileOf(serviceId));
  }

  #configOf(pool: Pool, { ini, poolLines }: SharedConfig): string {
    const config = poolConfig(pool, this.#ctx.settings.get('workers'), poolLines);
    return `${config}\n; The checksum of the ini files that it was started with: ${crc32(ini)}\n`;
  }
}
