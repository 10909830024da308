import { Results, SiteDirectory, type PluginContext } from '../../sdk/index.ts';
import { listExtensions } from './extensions.ts';
import type { Pools } from './pools.ts';
import type { PhpPluginSettings } from './settings.ts';

export function addEndpoints(ctx: PluginContext<PhpPluginSettings>, pools: Pools): void {
  const rows = () =>
    pools.installed.map(({ version, release, isDefault, serviceId, fpm, cli, socket }) => {
      const state = ctx.supervisor.get(serviceId)?.state;
      return { version, release, isDefault, serviceId, state, fpm, cli, socket };
    });

  async function siteOf(domain = '') {
    const site = await ctx.services.get(SiteDirectory).get(domain);
    if (!site) throw Results.notFound(`There is no site "${domain}".`);
    const isWanted = ({ version, isDefault }: { version: string; isDefault: boolean }) =>
      site.documentRoot !== null && (site.phpVersion ? version === site.phpVersion : isDefault);
    return { site, isWanted };
  }

  ctx.endpoints
    .get('/runtimes', rows)
    .post('/runtimes/scan', async () => {
      await pools.scan();
      const versions = pools.installed.map(({ version }) => version).join(', ');
      return { message: versions ? `Found PHP ${versions}.` : 'No php-fpm was found.' };
    })
    .get('/extensions', () => listExtensions(pools.installed, ctx))
    .get('/sites/:domain', async (_request, { params }) => {
      const { site, isWanted } = await siteOf(params['domain']);
      const runtime = rows().find(isWanted);
      const lacking =
        site.documentRoot === null
          ? 'None: this site passes its requests to a port.'
          : `${site.phpVersion ?? 'PHP'} is not installed.`;
      const choice = site.phpVersion ? `Stays on ${site.phpVersion}` : 'Follows the default version';
      return { ...runtime, release: runtime?.release ?? lacking, choice };
    })
    .get('/sites/:domain/extensions', async (_request, { params }) => {
      const { isWanted } = await siteOf(params['domain']);
      return listExtensions(pools.installed.filter(isWanted), ctx);
    });
}
