import type { Field, PanelProps, UiDefinition, UiSchemaBuilder } from '../../sdk/index.ts';
import { SERVICE } from './settings.ts';

const RELEASE: Field = { key: 'release', label: 'Version' };
const STATE: Field = { key: 'state', label: 'Pool', format: 'state' };
const CLI: Field = { key: 'cli', label: 'Command line', format: 'code', copy: true };

const extensions = (endpoint: string): PanelProps['table'] => ({
  title: 'Extensions',
  endpoint,
  rowKey: 'name',
  pageSize: 10,
  columns: [
    { key: 'name', label: 'Name' },
    { key: 'versions', label: 'Loaded in' },
  ],
  empty: 'There is no PHP to list the extensions of.',
});

const SITE_VERSION: PanelProps['key-value'] = {
  title: 'PHP of this site',
  description: 'Choose another version on the Settings tab.',
  endpoint: '/sites/{domain}',
  fields: [RELEASE, { key: 'choice', label: 'Choice', to: '/sites/{domain}?tab=settings' }, STATE, CLI],
};

/** `serviceIds` are those of all pools. */
export function describeUi(ui: UiSchemaBuilder, serviceIds: string[]): UiDefinition {
  ui.category('Site tools').icon('Code').addNavEntry('php', 'PHP', '/php', 'Code', 10);
  ui.addServiceCard(SERVICE).addVersionSwitcher(SERVICE, { title: 'Default version' });
  for (const id of serviceIds.filter((each) => each !== SERVICE)) ui.addServiceCard(id);
  return ui
    .addPanel('table', {
      title: 'Installed versions',
      endpoint: '/runtimes',
      rowKey: 'version',
      columns: [RELEASE, { key: 'isDefault', label: 'Default' }, STATE, CLI],
      actions: [{ label: 'Look again', endpoint: '/runtimes/scan', icon: 'Refresh' }],
      empty: 'No php-fpm was found.',
    })
    .addMetricsChart(SERVICE)
    .addLogViewer(SERVICE)
    .addConfigEditor(SERVICE)
    .addPanel('table', extensions('/extensions'))
    .addPanel('site-edit', {
      tab: 'PHP',
      panels: [
        { type: 'key-value', props: SITE_VERSION },
        { type: 'table', props: extensions('/sites/{domain}/extensions') },
      ],
    })
    .build();
}
