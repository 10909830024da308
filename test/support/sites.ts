import { plugin } from './daemon.ts';

/** A web server plugin that serves nothing. `GET /sites` gives what it was last told to serve. */
export function pretendServer(id, { php = false, httpPort = 8001 } = {}) {
  const code = `let served = [];
    export default { initialize(services, ctx) {
      services.addValue('wdc.web-server', { async apply(sites) {
        const unfit = (site) => site.documentRoot?.includes('unfit');
        served = sites.filter((site) => !unfit(site));
        return { httpPort: ${httpPort}, httpsPort: 443, refused: sites.filter(unfit).map(({ domain }) => ({ domain, message: 'Its path is unfit' })) };
      } });
      ctx.supervisor.define({ id: '${id}', autostart: true });
      ctx.endpoints.get('/sites', () => served)
        .post('/record', async (request) => ctx.services.get('wdc.daemon.sites').record(await request.json()));
    } }`;
  return plugin(`test.${id}`, code, {
    exports: [{ contract: 'wdc.web-server', metadata: { serviceId: id, php } }],
    imports: [{ contract: 'wdc.daemon.sites' }],
  });
}

/** A plugin that exports one contract, as the object that `members` is the code of. */
export const exporting = (id, contract, members) =>
  plugin(
    id,
    `export default { initialize(services, ctx) { services.addValue('${contract}', ${members}); } }`,
    {
      exports: [{ contract }],
    },
  );
