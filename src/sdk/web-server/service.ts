import type { UiDefinition } from '../../protocol/ui.ts';
import type { PluginContext } from '../context.ts';
import { SiteDirectory } from '../contracts.ts';
import type { ServiceDefinition } from '../supervisor.ts';
import type { UiSchemaBuilder } from '../ui-schema-builder.ts';
import type { WebServerSettings } from './ports.ts';
import { TRAFFIC_SERIES } from './traffic-reporter.ts';

/** Defines a web server's service on its `port` setting, and keeps it and the sites' addresses in step with the settings. */
export async function defineWebService(
  { services, settings, supervisor }: PluginContext<WebServerSettings>,
  definition: ServiceDefinition,
): Promise<void> {
  const define = () =>
    supervisor.define({
      autostart: true,
      metrics: TRAFFIC_SERIES,
      ...definition,
      port: settings.get('port'),
    });

  settings.onChange(async ({ port }, previous) => {
    const state = supervisor.get(definition.id)?.state;
    await define();
    // The daemon restarts for a new port by itself, and `start` waits for that. A failure is shown on the service.
    if (port !== previous.port && (state === 'running' || state === 'starting'))
      await supervisor.start(definition.id).catch(() => {});
    await services.get(SiteDirectory).refresh();
  });
  await define();
}

/** A web server's page. A server that is a command also gets its config editor and version switcher. */
export function webServerPage(
  ui: UiSchemaBuilder,
  { id, displayName = id, command }: Pick<ServiceDefinition, 'id' | 'displayName' | 'command'>,
  order?: number,
): UiDefinition {
  ui.category('Web servers')
    .icon('Server')
    .addNavEntry(id, displayName, `/${id}`, 'Server', order)
    .addServiceCard(id)
    .addMetricsChart(id)
    .addLogViewer(id);
  if (command) ui.addConfigEditor(id).addVersionSwitcher(id);
  return ui.build();
}
