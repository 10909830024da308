// What the console costs while a usual stack runs and nothing happens. Run with `npm run bench:idle`.
import { chmodSync, copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as pause } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import { freePort, until } from '../dist/testing/index.js';
import { findChromium, QUIET_CHROMIUM } from '../scripts/programs.mjs';
import { start } from './console/wdc.mjs';
import { describeMachine, figure, megabytesOf, printTable } from './measure.mjs';
import { argumentsOf, childrenOf, cpuSecondsOf, nameOf, sum, treeOf } from './processes.mjs';

/** Long enough for plugins to be unloaded, and for V8 to give back what the start has used. */
const SETTLE_MS = 45_000;
/** A whole minute, since some work is done once in each. */
const UNWATCHED_MS = 60_000;
const WATCHED_MS = 30_000;
const SERVERS = ['nginx', 'php', 'redis', 'postgres', 'mail'];
const OF_SERVERS = 'the servers';

async function bringUpStack(wdc, folder) {
  const configure = (name, settings) => wdc.call('PUT', `/api/plugins/wdc.${name}/settings`, settings);
  await configure('nginx', { port: await freePort(), httpsPort: await freePort() });
  for (const name of ['redis', 'postgres', 'mail']) await configure(name, { port: await freePort() });
  for (const name of ['ssl', ...SERVERS]) await wdc.call('POST', `/api/plugins/wdc.${name}/enable`);
  for (const id of SERVERS) await wdc.call('POST', `/api/services/${id}/start`);

  const documentRoot = join(folder, 'www');
  mkdirSync(documentRoot);
  writeFileSync(join(documentRoot, 'index.php'), '<?php echo 6 * 7;');
  const [phpVersion] = (await wdc.call('GET', '/api/site-options')).phpVersions;
  const domain = 'shop.localhost';
  await wdc.call('POST', '/api/sites', {
    domain,
    documentRoot,
    server: 'nginx',
    phpVersion,
    sslEnabled: true,
  });
  const { port } = await wdc.call('GET', '/api/services/gateway');
  const page = () =>
    new Promise((resolve, reject) => {
      const options = { host: '127.0.0.1', port, agent: false, headers: { host: domain } };
      get(options, (response) => resolve(text(response))).on('error', reject);
    });
  await until(async () => (await page()) === '42', "the site's page");
}

const pluginIdOf = (pid) => argumentsOf(pid).find((each) => /^wdc\.\w+$/.test(each));

/** Every process below the daemon, by whom it belongs to. What is no server's is the console's. */
function groupsOf(daemon, serverPids) {
  const groups = new Map([['the daemon', [daemon]]]);
  for (const child of childrenOf(daemon)) {
    const name = serverPids.includes(child) ? OF_SERVERS : (pluginIdOf(child) ?? nameOf(child));
    groups.set(name, [...(groups.get(name) ?? []), ...treeOf(child)]);
  }
  return groups;
}

/** It asks the daemon nothing, which would count as watching. A process that ends adds its time to its parent's. */
async function costOver(durationMs, groups) {
  const secondsOf = (pids) => sum(pids.map(cpuSecondsOf));
  const before = new Map([...groups()].map(([name, pids]) => [name, secondsOf(pids)]));
  await pause(durationMs);
  const after = groups();
  const costs = new Map();
  for (const name of new Set([...after.keys(), ...before.keys()])) {
    const pids = after.get(name) ?? [];
    const seconds = secondsOf(pids) - (before.get(name) ?? 0);
    costs.set(name, { percent: (seconds / durationMs) * 100_000, megabytes: megabytesOf(...pids) });
  }
  const own = [...costs].filter(([name]) => name !== OF_SERVERS).map(([, cost]) => cost);
  return costs.set('all but the servers', {
    percent: sum(own.map(({ percent }) => percent)),
    megabytes: sum(own.map(({ megabytes }) => megabytes)),
  });
}

async function withDashboard(wdc, work) {
  const browser = await chromium.launch({ executablePath: findChromium(), args: QUIET_CHROMIUM });
  try {
    const page = await browser.newPage();
    await page.goto(wdc.signInUrl('/'));
    await page.getByText('shop.localhost').first().waitFor();
    // Opening it has had plugins loaded, which settle as they did after the start.
    await pause(SETTLE_MS);
    return await work();
  } finally {
    await browser.close();
  }
}

async function measure(folder) {
  // Any other Node process, such as this one, would take a share of the binary's pages off the console's account.
  const node = join(folder, 'node');
  copyFileSync(process.execPath, node);
  const wdc = await start(undefined, node);
  try {
    await bringUpStack(wdc, folder);
    const pluginPids = (await wdc.call('GET', '/api/plugins')).map(({ pid }) => pid);
    const servicePids = (await wdc.call('GET', '/api/services')).map(({ pid }) => pid);
    const serverPids = servicePids.filter((pid) => !pluginPids.includes(pid));
    const groups = () => groupsOf(wdc.pid, serverPids);
    await pause(SETTLE_MS);
    return [
      await costOver(UNWATCHED_MS, groups),
      await withDashboard(wdc, () => costOver(WATCHED_MS, groups)),
    ];
  } finally {
    await wdc.stop();
  }
}

const folder = mkdtempSync(join(tmpdir(), 'wdc-bench-'));
try {
  // Servers that root starts run as another user.
  chmodSync(folder, 0o755);
  const [unwatched, watched] = await measure(folder);
  const cells = (cost) => (cost ? [cost.percent.toFixed(2), figure(cost.megabytes)] : ['', '']);
  console.log(`${describeMachine()}. The targets are 1% and 130 MB, and 3% with a dashboard open.\n`);
  printTable(
    ['process', 'nobody watching, % of a core', 'MB', 'a dashboard open, % of a core', 'MB'],
    [...new Set([...unwatched.keys(), ...watched.keys()])].map((name) => [
      name,
      ...cells(unwatched.get(name)),
      ...cells(watched.get(name)),
    ]),
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
