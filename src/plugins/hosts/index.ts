import {
  HealthChecks,
  PluginDirectory,
  Results,
  SiteDirectory,
  SiteListener,
  type Finding,
  type PluginContext,
  type ServiceRegistry,
  type WdcPlugin,
} from '../../sdk/index.ts';
import { backupFolderOf } from './backups.ts';
import { Keeper, type Standing } from './keeper.ts';
import { nameRows } from './name-rows.ts';
import { namesOf, type SiteName } from './names.ts';
import { describeUi } from './ui.ts';

/** As declared in plugin.json. */
interface HostsSettings {
  path: string;
}

function findingOf(standing: Standing): Finding {
  const finding = { topic: 'Hosts file', message: standing.message };
  if (standing.state === 'current') return { ...finding, level: 'ok' };
  const remedy =
    'command' in standing ? `Run: ${standing.command}` : 'Choose "Update now" on the Hosts file page.';
  return { ...finding, level: standing.state === 'failed' ? 'fail' : 'warn', remedy };
}

export default class HostsPlugin implements WdcPlugin<HostsSettings> {
  readonly getUiDefinition = describeUi;
  #ctx!: PluginContext<HostsSettings>;
  #keeper!: Keeper;

  async initialize(services: ServiceRegistry, ctx: PluginContext<HostsSettings>): Promise<void> {
    const { endpoints, events, settings, dataDir } = (this.#ctx = ctx);
    const keeper = (this.#keeper = new Keeper(ctx));
    let names: SiteName[] = namesOf(await ctx.services.get(SiteDirectory).list());
    const wanted = () => names.filter(({ isWildcard }) => !isWildcard).map(({ name }) => name);
    const inspect = () => keeper.inspect(settings.get('path'), wanted());
    const update = () =>
      keeper.update(settings.get('path'), wanted()).finally(() => events.emitDataChanged());

    services
      .addValue(HealthChecks, { check: async () => [findingOf(await inspect())] })
      .addValue(SiteListener, {
        async sitesChanged(sites) {
          names = namesOf(sites);
          await update();
        },
      });
    settings.onChange(async ({ path }, previous) => {
      if (path !== previous.path) await keeper.update(previous.path, []);
      await update();
    });
    endpoints
      .get('/status', async () => ({ ...(await inspect()), backups: backupFolderOf(dataDir) }))
      .get('/names', () => nameRows(settings.get('path'), names))
      .post('/update', async () => {
        const standing = await update();
        return standing.state === 'current' ? standing : Results.error(409, standing.state, standing.message);
      });
  }

  /** The block goes when the plugin is disabled. It stays when the console only stops. */
  async stop(): Promise<void> {
    const { services, pluginId, settings } = this.#ctx;
    const plugins = await services.get(PluginDirectory).list();
    if (plugins.some(({ id, enabled }) => id === pluginId && !enabled))
      await this.#keeper.update(settings.get('path'), []);
  }
}
