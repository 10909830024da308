import type { UiDefinition, UiSchemaBuilder } from '../../sdk/index.ts';
import { SERVICE } from './settings.ts';

export function describeUi(ui: UiSchemaBuilder): UiDefinition {
  return ui
    .category('Databases')
    .icon('Coin')
    .addNavEntry('redis', 'Redis', '/redis', 'Coin', 50)
    .addServiceCard(SERVICE)
    .addPanel('key-value', {
      title: 'Connection',
      endpoint: '/connection',
      fields: [
        { key: 'url', label: 'URL', format: 'code', copy: true },
        { key: 'env', label: '.env', format: 'code', copy: true },
      ],
    })
    .addMetricsChart(SERVICE)
    .addLogViewer(SERVICE)
    .addConfigEditor(SERVICE)
    .addVersionSwitcher(SERVICE)
    .build();
}
