import {
  CertificateAuthority,
  HealthChecks,
  messageOf,
  PhpRuntimes,
  PhpSettings,
  ProgramListener,
  SiteDirectory,
  type Finding,
  type PluginContext,
  type PollPause,
  type ServiceRegistry,
  type UiDefinition,
  type UiSchemaBuilder,
  type WdcPlugin,
} from '../../sdk/index.ts';
import { addEndpoints } from './endpoints.ts';
import { addExtensionEndpoints } from './extension-endpoints.ts';
import { ConfigFiles } from './config-files.ts';
import { Monitor } from './monitor.ts';
import { Pools } from './pools.ts';
import { PROGRAM, SERVICE, type PhpPluginSettings } from './settings.ts';
import { describeUi } from './ui.ts';

const SAMPLE_MS = 1000;
/** For what nothing announces: a provider's new values, and a save or a switch while the default pool is down. */
const FOLLOW_MS = 3000;
const SCAN_MS = 60_000;

const REMEDY = "Correct it in the editor on PHP's page, or see the log of the plugin that it names.";

export default class PhpPlugin implements WdcPlugin<PhpPluginSettings> {
  readonly #stopped = new AbortController();
  #files!: ConfigFiles;
  #pools!: Pools;

  async initialize(services: ServiceRegistry, ctx: PluginContext<PhpPluginSettings>): Promise<void> {
    const files = (this.#files = new ConfigFiles(ctx));
    const pools = (this.#pools = new Pools(ctx, files));
    services.addValue(PhpRuntimes, {
      list: async () => {
        // The daemon asks whenever it brings the sites up to date, which it does for a new CA too.
        files.caBundle.forgetAuthorities();
        return pools.runtimes;
      },
      startPool: (pool) => pools.ofProjects.start(pool),
      stopPool: (projectId) => pools.ofProjects.stop(projectId),
    });
    services.addValue(HealthChecks, {
      check: async () =>
        files.problems.map((message): Finding => ({ topic: 'PHP', level: 'warn', message, remedy: REMEDY })),
    });
    services.addValue(ProgramListener, {
      programChanged: async (name) => (name === PROGRAM ? pools.scan() : undefined),
    });
    addEndpoints(ctx, pools);
    addExtensionEndpoints(ctx, pools);
    ctx.settings.onChange(() => pools.applySettings());
    await pools.open();
  }

  start(ctx: PluginContext<PhpPluginSettings>): void {
    const pools = this.#pools;
    const { signal } = this.#stopped;
    const monitor = new Monitor(ctx.events);
    const attempt = (work: () => Promise<void>) =>
      work().catch((error: unknown) => signal.aborted || ctx.logger.warn(messageOf(error)));
    const every = async (intervalMs: number, work: () => Promise<void>) => {
      while (await ctx.events.nextPoll(intervalMs, signal, {})) await attempt(work);
    };
    const chart = async () => {
      let pause: PollPause | undefined;
      while (await ctx.events.nextPoll(SAMPLE_MS, signal, pause)) {
        const { running } = pools;
        pause = (await monitor.sample(running))
          ? { services: running.map(({ serviceId }) => serviceId) }
          : undefined;
      }
    };

    ctx.services.watch(PhpSettings, () => attempt(() => pools.applySettings()));
    ctx.services.watch(CertificateAuthority, () => {
      this.#files.caBundle.forgetAuthorities();
      return attempt(() => pools.applySettings());
    });
    ctx.supervisor.onChange(({ id, state }) => {
      ctx.events.emitDataChanged();
      if (id === SERVICE && state === 'running') void attempt(() => pools.followDefault());
    });
    // The versions may have changed while it was unloaded. Not awaited, since that leads to a call to this plugin.
    void attempt(() => ctx.services.get(SiteDirectory).refresh());
    void chart();
    void every(FOLLOW_MS, () => pools.followDefault().then(() => pools.applySettings()));
    void every(SCAN_MS, () => pools.scan());
  }

  stop(): void {
    this.#stopped.abort();
  }

  getUiDefinition(ui: UiSchemaBuilder): UiDefinition {
    return describeUi(
      ui,
      this.#pools.installed.map(({ serviceId }) => serviceId),
    );
  }
}
