// The console at its usual size and at ten times that. Run with `npm run bench:scale`.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { until } from '../dist/testing/index.js';
import { start } from './console/wdc.mjs';
import {
  describeMachine,
  figure,
  median,
  medianMs,
  megabytesOf,
  printing,
  printTable,
  timed,
} from './measure.mjs';
import { ownCpuSecondsOf } from './processes.mjs';

const SIZES = [1, 10];
const SAMPLING_SECONDS = 20;
/** A little more than it takes the console to become idle. */
const SETTLE_MS = 16_000;

function install(home, plugins) {
  writeFileSync(join(home, 'config.json'), JSON.stringify({ logs: { maxMegabytes: 2000 } }));
  for (let n = 0; n < plugins; n++) {
    const folder = join(home, 'installed', `bench.p${n}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, 'plugin.json'),
      JSON.stringify({ id: `bench.p${n}`, name: `P${n}`, version: '1.0.0', entry: 'index.mjs' }),
    );
    writeFileSync(
      join(folder, 'index.mjs'),
      'export default { initialize(_, ctx) { ctx.endpoints.get("/", () => 1); } };',
    );
  }
}

function makeProject(root) {
  mkdirSync(join(root, '.git'), { recursive: true });
  mkdirSync(join(root, 'public'));
  writeFileSync(join(root, '.git/HEAD'), 'ref: refs/heads/main\n');
  writeFileSync(join(root, 'public/index.html'), 'hello');
  const plan = { site: { root: 'public' }, processes: { worker: 'exec sleep 600' } };
  writeFileSync(join(root, 'wdc.yaml'), JSON.stringify(plan));
}

async function measureServices(wdc, size) {
  const result = { 'start to ready, with 10 or 100 installed plugins (ms)': wdc.startMs };
  const idleCpu = async () => {
    await pause(SETTLE_MS);
    const before = ownCpuSecondsOf(wdc.pid);
    await pause(SAMPLING_SECONDS * 1000);
    return ((ownCpuSecondsOf(wdc.pid) - before) / SAMPLING_SECONDS) * 100;
  };
  const ids = Array.from({ length: 50 * size }, (_, n) => `s-${n}`);
  for (const id of ids) await wdc.add(id, '/bin/sleep 600');
  result['start 50 or 500 services (ms)'] = await timed(wdc.startAll);
  result['list them (ms)'] = await medianMs(51, wdc.list);
  result['the idle daemon while it samples them (% of a core)'] = await idleCpu();
  result['daemon memory with them (MB)'] = megabytesOf(wdc.pid);

  const before = megabytesOf(...(await wdc.ownPids()));
  result['enable a small plugin (ms)'] = await timed(() => wdc.call('POST', '/api/plugins/bench.p0/enable'));
  await wdc.call('GET', '/api/plugin/bench.p0/');
  result['memory that it adds (MB)'] = megabytesOf(...(await wdc.ownPids())) - before;

  const told = new Set();
  const clients = await Promise.all(
    Array.from({ length: 10 * size }, (_, n) =>
      wdc.subscribe('s-0', (event, { state }) => event === 'service' && state === 'stopped' && told.add(n)),
    ),
  );
  result['tell 10 or 100 stream clients of a stop (ms)'] = await timed(async () => {
    await wdc.call('POST', '/api/services/s-0/stop');
    await until(() => told.size === clients.length);
  });
  for (const close of clients) close();
  result['stop all services (ms)'] = await timed(wdc.stopAll);

  const lines = 1_000_000 * size;
  const { ms, stored } = await wdc.flood(printing(lines), lines);
  if (stored !== lines) throw new Error(`${stored} lines were stored.`);
  result['store 1 or 10 million lines (ms)'] = ms;
  return result;
}

/** The sizes take turns, since the machine's speed may change by more than the growth that is looked for. */
async function mediansInTurn(rounds, measure) {
  const runs = SIZES.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [n, size] of SIZES.entries()) runs[n].push(await measure(size, n));
  return runs.map((results) =>
    Object.fromEntries(Object.keys(results[0]).map((key) => [key, median(results.map((each) => each[key]))])),
  );
}

async function measureSearches(wdc) {
  const search = (query) =>
    timed(async () => {
      if ((await wdc.call('GET', `/api/services/flood/logs?${query}`)).length !== 1)
        throw new Error('The first line was not found.');
    });
  return {
    'search them all for a text (ms)': await search('q=LINE%201%20'),
    'search them all for a pattern (ms)': await search('regex=true&q=%5Eline%201%5Cs'),
    'daemon memory after that (MB)': megabytesOf(wdc.pid),
  };
}

async function measureServicesAndLogs() {
  const [consoles, results] = [[], []];
  try {
    for (const size of SIZES) {
      consoles.push(await start((home) => install(home, 10 * size)));
      results.push(await measureServices(consoles.at(-1), size));
    }
    const searches = await mediansInTurn(7, (_, n) => measureSearches(consoles[n]));
    return results.map((result, n) => Object.assign(result, searches[n]));
  } finally {
    for (const wdc of consoles) await wdc.stop();
  }
}

/** Each project has a git checkout, a site and a small process, so that the console's own work is what shows. */
async function measureProjects(size) {
  const folder = mkdtempSync(join(tmpdir(), 'wdc-bench-'));
  const wdc = await start();
  const result = {};
  /** CPU time too, which another load on the machine changes less. */
  const record = async (title, work) => {
    const before = ownCpuSecondsOf(wdc.pid);
    result[`${title} (ms)`] = await timed(work);
    result[`${title} (ms of the daemon's CPU)`] = (ownCpuSecondsOf(wdc.pid) - before) * 1000;
  };
  try {
    const ids = Array.from({ length: 10 * size }, (_, n) => `project-${n}`);
    const forEach = (action) => async () => {
      for (const id of ids) await wdc.call('POST', `/api/projects/${id}/${action}`, {});
    };
    for (const id of ids) makeProject(join(folder, id));
    const megabytesBefore = megabytesOf(wdc.pid);
    await record('add 10 or 100 projects', async () => {
      for (const id of ids) await wdc.call('POST', '/api/projects', { root: join(folder, id) });
    });
    await record('bring them up, one by one', forEach('up'));
    result['list the projects (ms)'] = await medianMs(11, () => wdc.call('GET', '/api/projects'));
    result['daemon memory that they add (MB)'] = megabytesOf(wdc.pid) - megabytesBefore;
    await record('put them to sleep, one by one', forEach('sleep'));
    return result;
  } finally {
    await wdc.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

// `npm run bench:scale -- projects` runs only that part.
const services = process.argv[2] === 'projects' ? [] : await measureServicesAndLogs();
const projects = await mediansInTurn(3, measureProjects);
const [usual, large] = SIZES.map((_, n) => ({ ...services[n], ...projects[n] }));
console.log(
  `${describeMachine()}. Searches are medians of 7 and projects of 3. The rest is one run of each size.\n`,
);
printTable(
  ['work', 'usual size', 'ten times', 'ratio'],
  Object.keys(usual).map((key) => [
    key,
    figure(usual[key]),
    figure(large[key]),
    figure(large[key] / usual[key]),
  ]),
);
