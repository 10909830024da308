import type { Action, Field, PanelProps, UiDefinition, UiSchemaBuilder } from '../../sdk/index.ts';
import { SERVICE } from './runs.ts';

const SITE: Field = { key: 'domain', label: 'Site', to: '/sites/{domain}?tab=wdc.composer+Composer' };
const PACKAGE_COLUMNS: Field[] = [
  { key: 'name', label: 'Package' },
  { key: 'kind', label: 'Kind' },
  { key: 'constraint', label: 'Wanted', format: 'code' },
  { key: 'locked', label: 'Locked', format: 'code' },
  { key: 'installed', label: 'Installed', format: 'code' },
];

const PROJECT_ACTIONS: Action[] = [
  { label: 'Install', endpoint: '/sites/{domain}/install', icon: 'Download' },
  {
    label: 'Update all',
    endpoint: '/sites/{domain}/update',
    icon: 'Refresh',
    confirm:
      'Every package of {domain} moves to the newest version that composer.json allows, and composer.lock is rewritten.',
  },
  {
    label: 'Require',
    endpoint: '/sites/{domain}/require',
    icon: 'Plus',
    form: {
      schema: {
        required: ['package'],
        properties: {
          package: { type: 'string', title: 'Package', examples: ['monolog/monolog'] },
          constraint: {
            type: 'string',
            title: 'Version',
            description: 'Leave it empty for the newest that fits.',
            examples: ['^3.0'],
          },
          dev: { type: 'boolean', title: 'For development only', default: false },
        },
      },
    },
  },
];

const PACKAGE_ACTIONS: Action[] = [
  { label: 'Update', endpoint: '/sites/{domain}/update?package={name}' },
  {
    label: 'Remove',
    endpoint: '/sites/{domain}/remove?package={name}',
    destructive: true,
    confirm: '{name} leaves composer.json and the vendor folder of {domain}, with what only it needs.',
    when: { key: 'kind', in: ['require', 'require-dev'] },
  },
];

const LATEST_RUN: PanelProps['table'] = {
  title: 'Latest run',
  endpoint: '/runs',
  columns: [{ key: 'message', label: 'Status' }],
  rowActions: [
    { label: 'Cancel the run', endpoint: '/cancel', icon: 'Stop', when: { key: 'state', in: ['running'] } },
  ],
  empty: 'Composer has not run yet.',
};
const OUTPUT: PanelProps['log-viewer'] = { title: 'Output', serviceId: SERVICE };

const SITE_PACKAGES: PanelProps['table'] = {
  title: 'Packages',
  endpoint: '/sites/{domain}/packages',
  rowKey: 'name',
  pageSize: 10,
  columns: [...PACKAGE_COLUMNS, { key: 'description', label: 'Description' }],
  actions: PROJECT_ACTIONS,
  rowActions: PACKAGE_ACTIONS,
  empty: 'This project has no Composer packages. Require one to begin.',
};

export function describeUi(ui: UiSchemaBuilder): UiDefinition {
  return ui
    .category('Site tools')
    .icon('Box')
    .addNavEntry('composer', 'Composer', '/composer', 'Box', 20)
    .addPanel('table', {
      title: 'Projects',
      endpoint: '/projects',
      rowKey: 'domain',
      pageSize: 10,
      columns: [
        SITE,
        { key: 'projectRoot', label: 'Folder', format: 'code' },
        { key: 'packages', label: 'Packages', format: 'number' },
        { key: 'status', label: 'Status' },
      ],
      rowActions: PROJECT_ACTIONS,
      empty:
        "No site's project has a composer.json. Require a package on the Composer tab of a site to make one.",
    })
    .addPanel('table', LATEST_RUN)
    .addPanel('log-viewer', OUTPUT)
    .addPanel('table', {
      title: 'Required packages',
      description: "A site's Composer tab also lists what these need in turn.",
      endpoint: '/packages',
      columns: [SITE, ...PACKAGE_COLUMNS],
      rowActions: PACKAGE_ACTIONS,
      empty: 'No project requires a package.',
    })
    .addServiceCard(SERVICE)
    .addPanel('site-edit', {
      tab: 'Composer',
      panels: [
        { type: 'table', props: SITE_PACKAGES },
        { type: 'table', props: LATEST_RUN },
        { type: 'log-viewer', props: OUTPUT },
      ],
    })
    .build();
}
