import { cp, mkdir, readFile, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { initializing, install, ROOT, running, scratchFolder, sharedDaemon } from './support/index.ts';

// NODE_OPTIONS is meant for the daemon, and must not reach a plugin, whose permissions it could widen.
const daemon = sharedDaemon({
  env: { NODE_OPTIONS: '--no-deprecation' },
  config: { restarts: { attempts: 0 } },
});

const PROBE = initializing(
  `const actions = {
    read: (path) => fs.readFileSync(path, 'utf8'),
    write: (path) => (fs.mkdirSync(dirname(path), { recursive: true }), fs.writeFileSync(path, 'written')),
    spawn: () => String(execFileSync('echo', ['spawned'])),
    options: () => process.env.NODE_OPTIONS ?? 'none',
  };
  ctx.endpoints.post('/:action', async (request, { params }) => actions[params.action](await request.json()) ?? 'done');`,
  `import fs from 'node:fs'; import { dirname } from 'node:path'; import { execFileSync } from 'node:child_process';`,
);

const attempt = async (probe, action, path = '') => {
  const { body } = await probe.request('POST', `/${action}`, path);
  return body.message ?? body;
};
const DENIED = /^Access to .* was denied\. List it under `permissions.filesystem` in plugin.json\.$/;

test('without permissions, a plugin reads its own two folders and writes only its data', async () => {
  // Its id begins with the other's, as its folders' names do.
  const neighbour = await running(daemon, 'test.confined-too', PROBE);
  const probe = await running(daemon, 'test.confined', PROBE, {}, { 'note.txt': 'mine' });
  await attempt(neighbour, 'write', join(neighbour.dataDir, 'secret'));

  expect(await attempt(probe, 'read', join(probe.folder, 'note.txt'))).toBe('mine');
  expect(await attempt(probe, 'write', join(probe.dataDir, 'deep/file'))).toBe('done');
  expect(await attempt(probe, 'read', join(probe.dataDir, 'deep/file'))).toBe('written');
  expect(await attempt(probe, 'write', join(probe.folder, 'note.txt'))).toMatch(DENIED);
  for (const path of [
    join(daemon.home, 'state.json'),
    join(neighbour.dataDir, 'secret'),
    join(neighbour.folder, 'index.mjs'),
  ])
    expect(await attempt(probe, 'read', path)).toMatch(DENIED);
  expect(await attempt(probe, 'spawn')).toContain('Set `permissions.process` in plugin.json.');
  expect(await attempt(probe, 'options')).toBe('none');
});

test('the paths under `filesystem` are open, whether or not they exist yet, and their neighbours are not', async () => {
  const root = await scratchFolder({ 'my sites, old/a.txt': 'a', 'one.txt': 'one', 'other.txt': 'other' });
  const filesystem = ['my sites, old', 'one.txt', 'later', 'my sites, old/inner'].map((name) =>
    join(root, name),
  );
  const probe = await running(daemon, 'test.listed', PROBE, { permissions: { filesystem } });
  expect(await attempt(probe, 'read', join(root, 'my sites, old/a.txt'))).toBe('a');
  expect(await attempt(probe, 'read', join(root, 'one.txt'))).toBe('one');
  expect(await attempt(probe, 'write', join(root, 'later/new.txt'))).toBe('done');
  expect(await attempt(probe, 'read', join(root, 'other.txt'))).toMatch(DENIED);
  expect(await attempt(probe, 'write', join(root, 'later-still/new.txt'))).toMatch(DENIED);
});

test("with `process`, a plugin has the user's rights", async () => {
  const root = await scratchFolder({ 'a.txt': 'a' });
  const probe = await running(daemon, 'test.trusted', PROBE, { permissions: { process: true } });
  expect([await attempt(probe, 'read', join(root, 'a.txt')), await attempt(probe, 'spawn')]).toEqual([
    'a',
    'spawned\n',
  ]);
});

test("a denial in a service's hook or a settings listener also names the permission", async () => {
  const code = initializing(
    `const read = () => fs.readFileSync(ctx.dataDir + '/../../state.json');
    ctx.supervisor.define({ id: 'nosy', start: read });
    ctx.settings.onChange(read);`,
    `import fs from 'node:fs';`,
  );
  const { id } = await running(daemon, 'test.nosy', code);
  for (const call of [
    ['POST', '/api/services/nosy/start'],
    ['PUT', `/api/plugins/${id}/settings`, {}],
  ])
    expect((await daemon.request(...call)).body.message).toContain('`permissions.filesystem`');
});

test("a plugin cannot control, or speak for, another's service", async () => {
  await running(
    daemon,
    'test.owner',
    initializing(`ctx.supervisor.define({ id: 'owned', autostart: true, start() {} })`),
  );
  const other = await running(
    daemon,
    'test.meddler',
    initializing(`
    ctx.events.emitLogLine('owned', 'forged');
    ctx.endpoints.post('/stop', () => ctx.supervisor.stop('owned'));`),
  );
  expect((await other.request('POST', '/stop')).body.message).toContain(
    'test.meddler has no service "owned"',
  );
  await expect.poll(other.log).toContainEqual(expect.stringContaining('An event was dropped.'));
  expect(await daemon.logOf('owned')).not.toContain('forged');
  expect((await daemon.service('owned')).state).toBe('running');
});

test('two plugins use their own versions of one npm package', async () => {
  const code = initializing(`ctx.endpoints.get('/', () => colours)`, `import colours from 'colours';`);
  const first = await running(
    daemon,
    'test.old',
    code,
    {},
    {
      'node_modules/colours/package.json': { name: 'colours', version: '1.0.0', main: 'lib' },
      'node_modules/colours/lib/index.js': `module.exports = 'one ' + require('inner')`,
      'node_modules/inner/index.js': `module.exports = 'inner'`,
    },
  );
  const second = await running(
    daemon,
    'test.new',
    code,
    {},
    {
      'node_modules/colours/package.json': {
        name: 'colours',
        version: '2.0.0',
        type: 'module',
        exports: './main.js',
      },
      'node_modules/colours/main.js': `export default 'two'`,
    },
  );
  expect([await first.get('/'), await second.get('/')]).toEqual(['one inner', 'two']);
});

const WITH_SDK = `
  import { contract, many, part, PluginBase, Results, ServiceDirectory, UiSchemaBuilder, writeDurably } from 'webdev-console/sdk';
  const Word = contract('test.word');
  const Words = contract('test.words');
  export default class extends PluginBase {
    async initialize(services, ctx) {
      services.addValue(Word, 'a').add(part('b', { create: () => 'b' }).exports(Word));
      services.addSingleton(Words, ({ all }) => all.toSorted().join(''), { all: many(Word) });
      await writeDurably(ctx.dataDir + '/saved', 'durable');
      ctx.endpoints.get('/', async (_, { services }) =>
        Results.ok([this.id, this.version, services.get(Words), await services.get(ServiceDirectory).list()]));
    }
    getUiDefinition() { return new UiSchemaBuilder().addNavEntry('sdk', 'SDK', '/sdk'); }
  }`;

test.each([
  [
    'copy',
    async (to) => {
      for (const name of ['package.json', 'dist/lib'])
        await cp(join(ROOT, name), join(to, name), { recursive: true });
    },
  ],
  ['link', (to) => symlink(ROOT, to)],
])('a confined plugin works with its own %s of the SDK', async (kind, provide) => {
  const own = await install(daemon, `test.sdk-${kind}`, WITH_SDK, {
    imports: [{ contract: 'wdc.daemon.services' }],
  });
  await mkdir(join(own.folder, 'node_modules'));
  await provide(join(own.folder, 'node_modules/webdev-console'));
  expect((await own.enable()).body).toMatchObject({ state: 'running', error: null });
  expect(await own.get('/')).toEqual([own.id, '1.0.0', 'ab', []]);
  expect(await readFile(join(own.dataDir, 'saved'), 'utf8')).toBe('durable');
  expect((await daemon.get('/api/plugins/ui')).entries).toMatchObject([{ route: '/sdk' }]);
});
