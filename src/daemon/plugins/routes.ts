import * as z from 'zod';
import type { CompositionReport } from '../../composition/index.ts';
import { compositionSchema } from '../../protocol/composition.ts';
import {
  pluginInfoSchema,
  settingsSchema,
  statusSchema,
  toggleResultSchema,
} from '../../protocol/plugins.ts';
import { navigationSchema, pluginUiSchema } from '../../protocol/ui.ts';
import type { App } from '../http/app.ts';
import { addLogRoutes } from '../http/log-routes.ts';
import type { DaemonOptions } from '../options.ts';
import type { Home } from '../store/home-lock.ts';
import { describeComposition } from './composition-report.ts';
import type { PluginConfigurator } from './plugin-configurator.ts';
import type { PluginExports } from './plugin-exports.ts';
import type { PluginHost } from './plugin-host.ts';
import { rulesOf, type PluginList } from './plugin-list.ts';
import type { PluginToggler } from './plugin-toggler.ts';
import type { UiRegistry } from './ui-registry.ts';

const params = z.object({ id: z.string() });
const all = { response: { 200: z.array(pluginInfoSchema) } };
const outcome = { params, response: { 200: toggleResultSchema } };
const toggle = { ...outcome, querystring: z.object({ cascade: z.stringbool().default(false) }) };
const settings = { params, response: { 200: settingsSchema } };

interface Dependencies {
  options: DaemonOptions;
  home: Home;
  host: PluginHost;
  toggler: PluginToggler;
  configurator: PluginConfigurator;
  list: PluginList;
  ui: UiRegistry;
  exports: PluginExports;
  describeDaemon: () => CompositionReport;
}

export function addPluginRoutes(
  app: App,
  { options, home, host, toggler, configurator, list, ui, exports, describeDaemon }: Dependencies,
): void {
  const visibleSettings = (id: string) => {
    const plugin = list.get(id);
    return rulesOf(plugin).withoutSecrets(list.settingsOf(plugin).settings);
  };

  app.get(
    '/api/status',
    { schema: { summary: 'That the daemon runs, and since when', response: { 200: statusSchema } } },
    () => ({
      status: 'running' as const,
      version: options.version,
      plugins: list.all.filter((plugin) => list.isEnabled(plugin)).length,
      uptime: Math.floor(process.uptime()),
      pid: process.pid,
      home: home.path,
    }),
  );

  app.get('/api/plugins', { schema: { summary: 'All plugins', ...all } }, () => list.infos());
  app.post(
    '/api/plugins/rescan',
    { schema: { summary: 'Read the plugin folders again', ...all } },
    async () => {
      await host.rescan();
      return list.infos();
    },
  );
  app.post('/api/plugins/:id/enable', { schema: { summary: 'Switch a plugin on', ...toggle } }, (request) =>
    toggler.enable(request.params.id, request.query.cascade),
  );
  app.post('/api/plugins/:id/disable', { schema: { summary: 'Switch a plugin off', ...toggle } }, (request) =>
    toggler.disable(request.params.id, request.query.cascade),
  );
  app.post(
    '/api/plugins/:id/restart',
    { schema: { summary: 'Give a plugin a new process', ...outcome } },
    (request) => host.restart(request.params.id),
  );

  app.get(
    '/api/plugins/:id/settings',
    { schema: { summary: "A plugin's settings, without secrets", ...settings } },
    (request) => visibleSettings(request.params.id),
  );
  app.put(
    '/api/plugins/:id/settings',
    {
      schema: { summary: 'Change some settings. null restores a default', body: settingsSchema, ...settings },
    },
    async (request) => {
      await configurator.changeSettings(request.params.id, request.body);
      return visibleSettings(request.params.id);
    },
  );

  app.get(
    '/api/plugins/ui',
    { schema: { summary: 'The sidebar entries of enabled plugins', response: { 200: navigationSchema } } },
    async () => {
      await list.loadDeferred();
      return ui.navigation();
    },
  );
  app.get(
    '/api/plugins/:id/ui',
    { schema: { summary: "A plugin's pages", params, response: { 200: pluginUiSchema } } },
    async ({ params: { id } }) => {
      await list.loadDeferred((plugin) => plugin.id === id);
      return ui.get(list.getEnabled(id).id);
    },
  );

  addLogRoutes(app, '/api/plugins/:id/logs', "a plugin's own log", (id) => list.get(id).log);

  app.get(
    '/api/composition',
    { schema: { summary: 'Parts, exports, imports and rejections', response: { 200: compositionSchema } } },
    () => describeComposition(list, describeDaemon(), exports.describe()),
  );
}
