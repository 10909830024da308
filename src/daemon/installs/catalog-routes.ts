import compare from 'semver/functions/compare.js';
import valid from 'semver/functions/valid.js';
import { catalogListSchema, marketplaceSchema } from '../../protocol/packages.ts';
import type { App } from '../http/app.ts';
import type { PluginList } from '../plugins/plugin-list.ts';
import { newest, type Catalogs } from './catalogs.ts';
import type { Installer } from './installer.ts';

export function addCatalogRoutes(
  app: App,
  { catalogs, installer, list }: { catalogs: Catalogs; installer: Installer; list: PluginList },
): void {
  const response = { 200: catalogListSchema };
  app.get('/api/catalogs', { schema: { summary: 'The URLs and folders of the catalogs', response } }, () => ({
    catalogs: catalogs.sources,
  }));
  app.put(
    '/api/catalogs',
    { schema: { summary: 'Set them', body: catalogListSchema, response } },
    async (request) => {
      await catalogs.setSources(request.body.catalogs);
      return { catalogs: catalogs.sources };
    },
  );

  app.get(
    '/api/plugins/marketplace',
    { schema: { summary: 'What the catalogs offer', response: { 200: marketplaceSchema } } },
    async () => {
      const { offers, catalogs: statuses } = await catalogs.read();
      const updatable = new Set((await installer.list()).map(({ id }) => id));
      const present = new Map(list.infos().map(({ id, version }) => [id, version]));
      const plugins = [...offers].map(([id, all]) => {
        const offer = newest(all)!;
        const installedVersion = present.get(id) ?? null;
        const updateAvailable =
          updatable.has(id) && compare(offer.version, valid(installedVersion) ?? '0.0.0') > 0;
        return { ...offer, versions: all.map(({ version }) => version), installedVersion, updateAvailable };
      });
      return { plugins: plugins.toSorted((a, b) => a.name.localeCompare(b.name)), catalogs: statuses };
    },
  );
}
