import { expect, test } from 'vitest';
import { initializing, install, plugin, running, sharedDaemon, writeTree } from './support/index.ts';

const daemon = sharedDaemon();
const settings = {
  properties: {
    port: { type: 'integer', minimum: 1, maximum: 65_535, default: 7100 },
    mode: { enum: ['fast', 'safe'], default: 'safe' },
    hosts: { type: 'array', items: { type: 'string' } },
    key: { type: 'string', writeOnly: true },
    password: { type: 'string', format: 'password', minLength: 8 },
  },
};
const CODE = initializing(`
  const changes = [];
  ctx.settings.onChange(async (next, previous) => {
    await new Promise((done) => setTimeout(done, 20));
    if (next.port === 13) throw new Error('13 is unlucky');
    changes.push([previous.port, next.port]);
  });
  ctx.endpoints.get('/', () => ({ all: ctx.settings.get(), changes }));`);

const save = ({ id }, change) => daemon.request('PUT', `/api/plugins/${id}/settings`, change);
const stored = ({ id }) => daemon.get(`/api/plugins/${id}/settings`);

test('a save merges, null restores a default, and the plugin has heard before the answer', async () => {
  const merged = await running(daemon, 'test.merged', CODE, { settings });
  expect(await stored(merged)).toEqual({ port: 7100, mode: 'safe' });
  await save(merged, { port: 1 });
  expect((await save(merged, { mode: 'fast' })).body).toEqual({ port: 1, mode: 'fast' });
  await save(merged, { port: null });
  expect(await merged.get('/')).toEqual({
    all: { port: 7100, mode: 'fast' },
    changes: [
      [7100, 1],
      [1, 1],
      [1, 7100],
    ],
  });
});

test('saves that overlap are all kept', async () => {
  const busy = await install(daemon, 'test.busy', CODE, { settings });
  await Promise.all([{ port: 2 }, { mode: 'fast' }, { hosts: ['a'] }].map((change) => save(busy, change)));
  expect(await stored(busy)).toEqual({ port: 2, mode: 'fast', hosts: ['a'] });
});

test('a bad save names every field at fault, and changes nothing', async () => {
  const checked = await install(daemon, 'test.checked', CODE, { settings });
  const { status, body } = await save(checked, {
    port: 70_000,
    mode: 'wild',
    hosts: ['a', 2],
    prot: 1,
    key: 'fine',
  });
  expect([status, body.error]).toEqual([400, 'invalid-settings']);
  expect(body.fields).toEqual({
    port: 'must be <= 65535',
    mode: 'must be one of fast, safe',
    hosts: 'entry 1 must be string',
    prot: 'is not a setting',
  });
  for (const other of [[], 'text', null, undefined]) expect((await save(checked, other)).status).toBe(400);
  expect([await stored(checked), (await checked.info()).secretsSet]).toEqual([
    { port: 7100, mode: 'safe' },
    [],
  ]);
});

test('secrets reach the plugin, outlast other saves, and appear in no answer', async () => {
  const secret = await running(daemon, 'test.secret', CODE, { settings });
  const answers = [
    await save(secret, { key: 'hunter2-key', password: 'hunter2-password' }),
    await save(secret, { password: 'hunter2' }),
    await save(secret, { port: 5 }),
    await stored(secret),
    ...(await Promise.all(
      ['plugins', 'activity', 'composition', 'access/logs'].map((path) => daemon.get(`/api/${path}`)),
    )),
  ];
  expect(JSON.stringify(answers)).not.toContain('hunter2');
  expect((await secret.get('/')).all).toMatchObject({ key: 'hunter2-key', password: 'hunter2-password' });
  await save(secret, { key: null });
  expect((await secret.info()).secretsSet).toEqual(['password']);
});

test('a plugin that lacks a required setting says so, and starts once it is given', async () => {
  const needy = await install(daemon, 'test.needy', CODE, { settings: { ...settings, required: ['key'] } });
  expect((await needy.enable()).body.error).toBe('test.needy needs its settings: `key` is required.');
  await save(needy, { key: 'k' });
  expect((await needy.info()).state).toBe('running');
});

test('a listener that throws is reported, and the plugin runs on', async () => {
  const picky = await running(daemon, 'test.picky', CODE, { settings });
  expect((await save(picky, { port: 13 })).body).toEqual({
    error: 'settings-not-applied',
    message: 'The settings were saved, but test.picky could not apply them: 13 is unlucky.',
  });
  expect((await save(picky, { port: 14 })).status).toBe(200);
});

test('a setting that a new version has dropped does not keep it from starting', async () => {
  const aged = await install(daemon, 'test.aged', CODE, { settings });
  await save(aged, { port: 3, key: 'old' });
  await writeTree(
    daemon.pluginDir,
    plugin(aged.id, CODE, { settings: { properties: { port: settings.properties.port } } }),
  );
  await aged.enable();
  expect([(await aged.get('/')).all, await stored(aged)]).toEqual([{ port: 3 }, { port: 3 }]);
});
