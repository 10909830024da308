import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchProject } from './support/checkouts.ts';
import { LONG, plugin, startDaemon, until } from './support/index.ts';
import { ask } from './support/web-servers.ts';

const withPage = (route, initialize = '') => `export default {
  initialize(_, ctx) { ctx.endpoints.get('/pid', () => process.pid); ${initialize} },
  getUiDefinition: (ui) => ui.addNavEntry('page', 'Page', '${route}').build() }`;
const deferring = (loadAtStart) => ({ unloadWhenIdle: true, loadAtStart });
const enabled = (...ids) => ({
  'state.json': {
    format: 1,
    plugins: {
      ...Object.fromEntries(['system', 'gateway'].map((name) => [`wdc.${name}`, { enabled: false }])),
      ...Object.fromEntries(ids.map((id) => [id, { enabled: true }])),
    },
    services: {},
  },
});

const infoOf = async (daemon, id) => (await daemon.get('/api/plugins')).find((each) => each.id === id);
const unloadedIn = async (daemon) =>
  (await daemon.get('/api/plugins')).flatMap(({ id, unloaded }) => (unloaded ? id : [])).toSorted();

test('a plugin that begins unloaded runs, and is loaded for a call, for its pages and once it has stored something', async () => {
  const plugins = {
    ...plugin('test.called', withPage('/called'), deferring(false)),
    ...plugin('test.stored', withPage('/stored'), deferring({ ifStored: 'jobs.json' })),
    ...plugin('test.faulty', withPage('/faulty', `throw new Error('no luck')`), deferring(false)),
  };
  const daemon = await startDaemon({ plugins, home: enabled('test.called', 'test.stored', 'test.faulty') });
  expect(await unloadedIn(daemon)).toEqual([
    'test.called',
    'test.faulty',
    'test.stored',
    'wdc.processes',
    'wdc.requests',
  ]);
  expect(await infoOf(daemon, 'test.called')).toMatchObject({ state: 'running', pid: null });

  const pid = await daemon.get('/api/plugin/test.called/pid');
  expect(await infoOf(daemon, 'test.called')).toMatchObject({ state: 'running', pid });
  const { entries } = await daemon.get('/api/plugins/ui');
  expect(entries.map(({ route }) => route)).toEqual(
    expect.arrayContaining(['/called', '/stored', '/requests']),
  );
  expect(await infoOf(daemon, 'test.faulty')).toMatchObject({
    state: 'failed',
    error: expect.stringContaining('test.faulty could not start: no luck.'),
  });

  await daemon.post('/api/plugins/test.faulty/disable');
  writeFileSync(join(daemon.home, 'plugins/test.stored/jobs.json'), '[]');
  await daemon.restart();
  expect(await unloadedIn(daemon)).toEqual(['test.called', 'wdc.processes', 'wdc.requests']);
  expect((await daemon.get('/api/plugins/test.called/ui')).navEntries).toMatchObject([{ route: '/called' }]);
});

test('switching a plugin on loads it, and one that is never unloaded is loaded at every start', async () => {
  const plugins = {
    ...plugin('test.light', withPage('/light'), deferring(false)),
    ...plugin('test.kept', withPage('/kept'), { loadAtStart: false }),
  };
  const daemon = await startDaemon({ plugins, home: enabled('test.kept') });
  await daemon.post('/api/plugins/test.light/enable');
  expect(await unloadedIn(daemon)).toEqual(['wdc.processes', 'wdc.requests']);
});

test('the first request after a start is recorded, though the recorder was not loaded', async () => {
  const daemon = await startDaemon({ defaults: true });
  const documentRoot = join(daemon.folder, 'public');
  mkdirSync(documentRoot);
  writeFileSync(join(documentRoot, 'index.html'), 'hello');
  const { url } = await daemon.post('/api/sites', {
    domain: 'first.localhost',
    documentRoot,
    server: 'gateway',
  });
  await daemon.restart();
  expect(await unloadedIn(daemon)).toContain('wdc.requests');

  await ask(new URL(url).port, 'first.localhost');
  await until(async () => (await daemon.get('/api/plugin/wdc.requests/requests')).rows.length === 1);
});

test('removing a project that was not recorded does not hang the load of Requests', LONG, async () => {
  const daemon = await startDaemon({ defaults: true });
  const project = await scratchProject(daemon, 'private', {
    'wdc.yaml': 'site: { root: public }',
    'public/index.html': 'Hello',
  });
  await project.up();
  await daemon.put('/api/plugin/wdc.requests/projects/private/recording', { enabled: false });
  await daemon.restart();
  await daemon.delete('/api/projects/private');
  expect(await infoOf(daemon, 'wdc.requests')).toMatchObject({ state: 'running', error: null });
});

test(
  'a project that starts with the console waits for the variables of a plugin that is not loaded',
  LONG,
  async () => {
    const code = `export default { initialize(services) { services.addValue('wdc.variable-provider', {
    start: () => [{ variables: { PROVIDER_PID: String(process.pid) } }], stop() {} }); } }`;
    const manifest = { ...deferring(false), exports: [{ contract: 'wdc.variable-provider' }] };
    const daemon = await startDaemon({ plugins: plugin('test.pid', code, manifest), enable: ['test.pid'] });
    const project = await scratchProject(daemon, 'worker', {
      'wdc.yaml': `processes: { worker: 'echo $PROVIDER_PID >> pids; exec sleep 600' }`,
    });
    await project.up();
    await daemon.restart();
    const pids = () => readFileSync(join(project.root, 'pids'), 'utf8').trim().split('\n').map(Number);
    await until(() => pids().length === 2);
    expect(pids()[1]).toBe((await infoOf(daemon, 'test.pid')).pid);
  },
);
