import type { Action, Field, PanelProps, UiDefinition, UiSchemaBuilder } from '../../sdk/index.ts';

const STATUS: Field = { key: 'status', label: 'Status' };
const NAMES: Field = { key: 'names', label: 'Names' };
const EXPIRES: Field = { key: 'expiresOn', label: 'Expires' };
const FINGERPRINT: Field = { key: 'fingerprint', label: 'SHA-256', format: 'code' };
const file = (key: string, label: string): Field => ({ key, label, format: 'code', copy: true });

const DOWNLOAD: Action = { label: 'Download the CA', endpoint: '/ca', download: true, icon: 'Download' };
const REPLACE: Action = {
  label: 'Replace the CA',
  endpoint: '/ca/replace',
  destructive: true,
  confirm:
    'Every site gets a certificate from a new CA, which browsers refuse until you trust it. The old CA is kept in the folder "retired".',
};

const SITE_CERTIFICATE: PanelProps['key-value'] = {
  title: 'Certificate',
  description: 'Browsers accept it once they trust the CA. The HTTPS page shows how.',
  endpoint: '/certificates/{domain}',
  fields: [STATUS, NAMES, EXPIRES, FINGERPRINT, file('certFile', 'Certificate'), file('keyFile', 'Key')],
};

export function describeUi(ui: UiSchemaBuilder): UiDefinition {
  return ui
    .category('Site tools')
    .icon('Lock')
    .addNavEntry('ssl', 'HTTPS', '/ssl', 'Lock', 30)
    .addPanel('key-value', {
      title: 'Certificate authority',
      endpoint: '/ca/info',
      fields: [STATUS, { key: 'name', label: 'Name' }, FINGERPRINT, file('file', 'File')],
    })
    .addPanel('table', {
      title: 'Trust the CA',
      description:
        'The console never does this for you. Whoever has ca-key.pem can pose as any site to a machine that trusts the CA.',
      endpoint: '/trust',
      rowKey: 'where',
      columns: [{ key: 'where', label: 'Where' }, file('command', 'Command'), { key: 'how', label: 'Note' }],
      actions: [DOWNLOAD],
    })
    .addPanel('table', {
      title: 'Certificates',
      endpoint: '/certificates',
      rowKey: 'domain',
      columns: [{ key: 'domain', label: 'Site', to: '/sites/{domain}' }, NAMES, STATUS, EXPIRES],
      actions: [{ label: 'Renew what is due', endpoint: '/certificates/renew', icon: 'Refresh' }, REPLACE],
      empty: 'No site has HTTPS yet. Switch it on in the settings of a site.',
    })
    .addPanel('site-edit', { tab: 'HTTPS', panels: [{ type: 'key-value', props: SITE_CERTIFICATE }] })
    .build();
}
