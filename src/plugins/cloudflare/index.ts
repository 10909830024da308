import { SiteListener, type WdcPlugin } from '../../sdk/index.ts';
import { addRoutes } from './routes.ts';
import type { CloudflareSettings } from './settings.ts';
import { Sharing } from './sharing.ts';
import { describeUi } from './ui.ts';
import { runWrapped, WRAPPER_FLAG } from './wrapper.ts';

// A plugin is built into one file, so this one is also the program that runs cloudflared.
if (process.argv[2] === WRAPPER_FLAG) process.exitCode = await runWrapped(process.argv.slice(3));

export default {
  async initialize(services, ctx) {
    const sharing = new Sharing(ctx);
    services.addValue(SiteListener, { sitesChanged: (sites) => sharing.followSites(sites) });
    addRoutes(ctx, sharing);
    ctx.settings.onChange((_current, previous) => sharing.applySettings(previous));
    ctx.supervisor.onChange((service) => sharing.followService(service));
    await sharing.reset();
  },

  getUiDefinition: describeUi,
} satisfies WdcPlugin<CloudflareSettings>;
