// Adding one site to 200, on each web server that is installed. Run with `npm run bench:sites`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { freePort } from '../dist/testing/index.js';
import { start } from './console/wdc.mjs';
import { describeMachine, figure, medianMs, printTable } from './measure.mjs';

const SITES = 200;

const statusOf = (port, host) =>
  new Promise((resolve, reject) =>
    get({ host: '127.0.0.1', port, agent: false, headers: { host } }, (response) =>
      resolve(response.resume().statusCode),
    ).on('error', reject),
  );

async function measure(server, sslEnabled) {
  let documentRoot;
  const wdc = await start((home) => {
    documentRoot = join(home, 'www');
    mkdirSync(documentRoot);
    writeFileSync(join(documentRoot, 'index.html'), 'hello');
    const site = {
      aliases: [],
      projectRoot: null,
      documentRoot,
      upstreamPort: null,
      server,
      phpVersion: null,
      sslEnabled,
      enabled: true,
    };
    const sites = Array.from({ length: SITES }, (_, n) => ({ ...site, domain: `site-${n}.localhost` }));
    writeFileSync(join(home, 'sites.json'), JSON.stringify({ format: 1, sites }));
  });
  try {
    const port = await freePort();
    await wdc.call('PUT', `/api/plugins/wdc.${server}/settings`, { port, httpsPort: await freePort() });
    for (const plugin of sslEnabled ? ['ssl', server] : [server])
      await wdc.call('POST', `/api/plugins/wdc.${plugin}/enable`);
    if ((await wdc.call('GET', `/api/services/${server}`)).state === 'unavailable') return 'not installed';
    const add = async (name) => {
      const { domain } = await wdc.call('POST', '/api/sites', {
        domain: `new-${name}.localhost`,
        documentRoot,
        server,
        sslEnabled,
      });
      if ((await statusOf(port, domain)) !== 200) throw new Error(`${server} does not serve ${domain}.`);
    };
    await add('first');
    return figure(await medianMs(7, add));
  } finally {
    await wdc.stop();
  }
}

const rows = [];
for (const server of ['gateway', 'nginx', 'apache', 'caddy'])
  rows.push([server, await measure(server, false), await measure(server, true)]);
console.log(`${describeMachine()}. From the request to the new site's first page, medians of 7.\n`);
printTable(['server', 'HTTP (ms)', 'all with HTTPS (ms)'], rows);
