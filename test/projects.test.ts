import { spawn } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { ENV_SERVER, scratchProject, visit } from './support/checkouts.ts';
import { CLI } from './support/daemon.ts';
import { isAlive, LONG, sharedDaemon } from './support/index.ts';
import { NOTES_PLUGIN, notesProvider } from './support/notes-provider.ts';

const daemon = sharedDaemon({ plugins: notesProvider, enable: [NOTES_PLUGIN] });

const project = (name, yaml, files = {}) =>
  scratchProject(daemon, name, { 'wdc.yaml': yaml, 'server.js': ENV_SERVER, ...files });
const textOf = ({ root }, name) => readFileSync(join(root, name), 'utf8');
const pidOf = async (id) => (await daemon.service(id)).pid;

test('`wdc up` shows its steps and a URL that answers, and everything sees the same variables', async () => {
  const yaml = `
uses: { db: { kind: notes, init: seed.txt } }
env: { RETURN_URL: "\${web.url}/paid", ODD: "it's $HOME; \\"x\\"" }
setup: { migrate: echo migrated >> "$NOTES_FILE" }
processes: { web: node server.js }
`;
  const shop = await project('Café Shop', yaml, {
    'seed.txt': 'seeded\n',
    '.env': 'NOTES_FILE=mine\nOTHER=1\n',
  });
  const { code, stdout, stderr } = await shop.wdc('up');
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/✓ Create db \(notes\)[^]*✓ Run migrate[^]*✓ Start web/);
  expect(stdout).toContain('override NOTES_FILE in .env');
  const url = /cafe-shop is up at (http:\/\/cafe-shop\.localhost:\d+)\n$/.exec(stdout)[1];

  const variables = JSON.parse((await shop.wdc('env', '--json')).stdout);
  expect(variables).toMatchObject({
    APP_URL: url,
    WDC_PROJECT: 'cafe-shop',
    RETURN_URL: `${url}/paid`,
    ODD: `it's $HOME; "x"`,
  });
  expect(readFileSync(variables.NOTES_FILE, 'utf8')).toBe('seeded\nmigrated\n');
  const seenByApp = JSON.parse((await visit(url)).text);
  expect(seenByApp).toMatchObject(variables);
  expect(seenByApp).not.toHaveProperty('OTHER');
  const executed = await shop.wdc('exec', '--', 'sh', '-c', 'echo "$PORT $NOTES_FILE"; exit 7');
  expect(executed).toMatchObject({ code: 7, stdout: `${variables.PORT} ${variables.NOTES_FILE}\n` });

  const secrets = (await shop.request('GET', '/variables')).body.filter(({ isSecret }) => isSecret);
  expect(secrets.map(({ name }) => name)).toEqual(['NOTES_LOGIN']);
  expect(await daemon.request('DELETE', '/api/sites/cafe-shop.localhost')).toMatchObject({
    status: 409,
    body: { error: 'site-of-project' },
  });
});

test('a second up changes only what differs, and a mistake changes nothing', async () => {
  const yaml = (rest) => `
setup:
  install: { run: echo once >> installs, when: [lock] }
  migrate: echo again >> migrations
processes:
  a: { run: echo ready; sleep 999, ready: { log: ready } }
${rest}`;
  const b = (n) => `  b: { run: echo ready; sleep ${n}, ready: { log: ready } }`;
  const app = await project('second', yaml(b(999)), { lock: '1' });
  await app.up();
  const [a1, b1] = [await pidOf('second.a'), await pidOf('second.b')];

  await app.write({ 'wdc.yaml': yaml(b(998)) });
  expect((await app.info()).warnings).toEqual([expect.stringContaining('Run `wdc up`')]);
  expect((await app.up()).warnings).toEqual([]);
  const b2 = await pidOf('second.b');
  expect([await pidOf('second.a'), isAlive(b1), isAlive(b2)]).toEqual([a1, false, true]);
  expect([textOf(app, 'installs'), textOf(app, 'migrations')]).toEqual(['once\n', 'again\nagain\n']);

  await app.write({ 'wdc.yaml': yaml('  b: { rnu: sleep 1 }') });
  expect((await app.request('POST', '/up')).body.message).toMatch(/line 7.*rnu/);
  expect([(await app.info()).state, await pidOf('second.b')]).toEqual(['running', b2]);

  await app.write({ 'wdc.yaml': yaml(''), lock: '2' });
  expect((await app.up()).processes).toMatchObject([{ name: 'a', state: 'running' }]);
  expect([textOf(app, 'installs'), isAlive(a1), isAlive(b2)]).toEqual(['once\nonce\n', false, false]);
});

test('a second up restarts a process whose .env has come or changed', LONG, async () => {
  const app = await project(
    'dotenv',
    'processes: { a: { run: echo ready; sleep 999, ready: { log: ready } } }',
  );
  const pids = new Set();
  for (const [files, starts] of [
    [{}, 1],
    [{ '.env': 'A=1' }, 2],
    [{ '.env': 'A=1' }, 2],
    [{ '.env': 'A=2' }, 3],
  ]) {
    await app.write(files);
    await app.up();
    expect(pids.add(await pidOf('dotenv.a')).size).toBe(starts);
  }
});

test('an install restarts the processes even if a later step has failed in between', LONG, async () => {
  const yaml = `
setup: { install: { run: 'true', when: [lock] }, migrate: grep fine state }
processes: { a: { run: echo ready; sleep 999, ready: { log: ready } } }`;
  const app = await project('between', yaml, { lock: '1', state: 'fine' });
  await app.up();
  const first = await pidOf('between.a');
  await app.write({ lock: '2', state: 'broken' });
  expect((await app.request('POST', '/up')).status).toBe(422);
  await app.write({ state: 'fine' });
  await app.up();
  expect(isAlive(first)).toBe(false);
});

test('`wdc exec` does not wait for a start that is waiting for it', LONG, async () => {
  const yaml = `
uses: { db: notes }
setup: { wait: 'touch waiting; until grep -q migrated "$NOTES_FILE"; do sleep 0.1; done' }`;
  const app = await project('waiting', yaml);
  const up = app.up();
  await expect.poll(() => existsSync(join(app.root, 'waiting'))).toBe(true);
  expect((await app.wdc('exec', '--', 'sh', '-c', 'echo migrated > "$NOTES_FILE"')).code).toBe(0);
  expect((await up).state).toBe('running');
});

test('Ctrl-C says that the start goes on, and how to stop it', LONG, async () => {
  const app = await project('interrupted', 'setup: { wait: touch waiting; sleep 999 }');
  const cli = spawn(process.execPath, [CLI, 'up', app.root], {
    env: { ...daemon.baseEnv(), WDC_HOME: daemon.home },
  });
  const [said, closed] = [text(cli.stderr), once(cli, 'close')];
  await expect.poll(() => existsSync(join(app.root, 'waiting'))).toBe(true);
  cli.kill('SIGINT');
  expect([await said, await closed]).toEqual([
    expect.stringContaining('`wdc down` stops it'),
    [null, 'SIGINT'],
  ]);
});

test('a redirect to HTTPS is a warning, and a moved folder is told where its data is', LONG, async () => {
  const files = {
    'server.js': `require('http').createServer(({ headers }, response) => response.writeHead(301, { location: 'https://' + headers.host }).end()).listen(process.env.PORT)`,
  };
  const before = await project('moved', 'processes: { web: node server.js }', files);
  expect((await before.up()).warnings).toEqual([expect.stringContaining('`site: { https: true }`')]);
  await before.post('/down');
  rmSync(before.root, { recursive: true });
  const after = await project('moved', 'uses: { db: notes }');
  expect((await after.up()).notes).toEqual([expect.stringContaining(`${before.root} has gone`)]);
});

test('a failed step ends `wdc up` with its last lines, and nothing after it starts', async () => {
  const app = await project(
    'failing',
    `
setup: { migrate: echo no such table >&2; exit 3, later: touch later }
processes: { web: touch started }`,
    { '.env.example': 'API_KEY=' },
  );
  const { code, stdout, stderr } = await app.wdc('up');
  expect(code).toBe(1);
  expect(stdout).toContain('Warning: There is no .env.');
  expect(stderr).toMatch(/no such table\n\nfailing is not up: the step `migrate` exited with 3\./);
  expect(await app.info()).toMatchObject({ state: 'failed', lastLines: ['no such table'] });
  expect(['later', 'started'].filter((name) => existsSync(join(app.root, name)))).toEqual([]);
});

test.each([
  ['exits before it listens', '{ run: echo broken; exit 4, http: true }'],
  ['exits before it prints its text', '{ run: echo broken; exit 4, ready: { log: fine } }'],
  [
    'has no sign of readiness, and crashes',
    `{ run: 'node -e "console.log(\\"broken\\"); process.exit(4)"' }`,
  ],
])('a process that %s fails the project, and holds back what comes after it', async (_, first) => {
  const app = await project(
    'crashing',
    `processes:\n  first: ${first}\n  second: { run: touch started, after: [first] }`,
  );
  expect(await app.request('POST', '/up')).toMatchObject({
    status: 422,
    body: { message: 'crashing is not up: the process `first` exited with 4.', lastLines: ['broken'] },
  });
  expect((await app.info()).processes).toMatchObject([{ state: 'stopped' }, { state: 'stopped' }]);
  expect(existsSync(join(app.root, 'started'))).toBe(false);
});

test('a process waits for the health check of another, which is found on any port and restarts on changes', async () => {
  const api = `let asked = 0;
    require('http').createServer((request, response) => {
      if (request.url === '/health' && ++asked < 3) response.statusCode = 503;
      else if (request.url === '/health') require('fs').writeFileSync('healthy', '');
      response.end(require('./api/word.js'));
    }).listen(0);`;
  const yaml = `
processes:
  web: { run: test -f healthy && node server.js, after: [api], env: { API: "\${api.url}" } }
  api: { run: node api.js, http: true, ready: /health, watch: [api/**] }`;
  const app = await project('ordered', yaml, { 'api.js': api, 'api/word.js': 'module.exports = "one"' });
  const { url, processes } = await app.up();
  const { API } = JSON.parse((await visit(url)).text);
  expect([new URL(API).hostname, processes[1].url]).toEqual(['api.ordered.localhost', API]);
  expect((await visit(API)).text).toBe('one');

  const webPid = await pidOf('ordered.web');
  await app.write({ 'api/word.js': 'module.exports = "two"' });
  await expect.poll(async () => (await visit(API)).text).toBe('two');
  expect(await pidOf('ordered.web')).toBe(webPid);
});

test('down keeps data and ports, and a port that has been taken is replaced with a warning', async () => {
  const app = await project('leases', 'uses: { db: notes }\nprocesses: { web: node server.js }');
  await app.up();
  const first = await app.variables();
  expect(await app.post('/down')).toMatchObject({ state: 'stopped', processes: [{ state: 'stopped' }] });
  await app.up();
  expect(await app.variables()).toEqual(first);

  await app.post('/down');
  const stranger = createServer().listen(Number(first.PORT), '127.0.0.1');
  onTestFinished(() => void stranger.close());
  await once(stranger, 'listening');
  const { url, warnings } = await app.up();
  const { PORT, NOTES_FILE } = JSON.parse((await visit(url)).text);
  expect([PORT === first.PORT, NOTES_FILE]).toEqual([false, first.NOTES_FILE]);
  expect(warnings).toEqual([`Another program has taken port ${first.PORT}, so web now has port ${PORT}.`]);
});

test('tests get separate data, and a script that was only found gets none', async () => {
  const report = 'echo "file=$NOTES_FILE"';
  const base = 'uses: { db: notes }\nprocesses: { idle: { run: echo up; sleep 999, ready: { log: up } } }\n';
  const app = await project('modes', `${base}tasks:\n  seed: ${report}\n  test:unit: ${report}`, {
    'package.json': { scripts: { test: report } },
  });
  await app.up();
  const [development, forTests] = [await app.variables(), await app.variables('?test=true')];
  expect(Object.keys(forTests)).toEqual(Object.keys(development));
  expect(forTests.NOTES_FILE).not.toBe(development.NOTES_FILE);
  expect((await app.wdc('run', 'seed', '--', 'a b')).stdout).toBe(`file=${development.NOTES_FILE} a b\n`);

  const outputOf = async (task) => {
    const { id } = await app.post(`/tasks/${encodeURIComponent(task)}`);
    await expect.poll(async () => (await daemon.service(id)).lastExit).toMatchObject({ code: 0 });
    return (await daemon.logOf(id)).filter((line) => line.startsWith('file='));
  };
  expect(await outputOf('test:unit')).toEqual([`file=${forTests.NOTES_FILE}`]);
  await app.write({ 'wdc.yaml': base });
  await app.up();
  expect(await outputOf('test')).toEqual(['file=']);
});

test('a renamed resource keeps its data, and removing asks, dumps and leaves the folder', async () => {
  const processes = 'processes: { idle: { run: echo up; sleep 999, ready: { log: up } } }';
  const app = await project(
    'leaving',
    `uses: { db: { kind: notes, init: seed }, old: notes }\n${processes}`,
    {
      seed: 'precious',
    },
  );
  await app.up();
  const { NOTES_FILE } = await app.variables();
  await app.write({ 'wdc.yaml': `uses: { main: notes }\n${processes}` });
  await app.up();
  expect(await app.variables()).toMatchObject({ NOTES_FILE });

  expect(await app.wdc('projects', 'remove')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('main (notes), old (notes)'),
  });
  expect((await app.info()).state).toBe('running');
  const pid = await pidOf('leaving.idle');
  const { notes } = (await app.request('DELETE')).body;
  expect(readFileSync(notes[0].replace('main is in ', ''), 'utf8')).toBe('precious');
  expect([await app.info(), existsSync(NOTES_FILE), isAlive(pid)]).toEqual([null, false, false]);
  expect(textOf(app, 'seed')).toBe('precious');
});

test('down cuts a start short, and the step that it cut runs again', async () => {
  const yaml = `
setup: { install: { run: test -f go || sleep 999; echo done >> installs, when: [lock] } }
processes: { idle: { run: echo up; sleep 999, ready: { log: up } } }`;
  const app = await project('cut', yaml, { lock: '1' });
  const up = app.request('POST', '/up');
  await expect
    .poll(async () => (await daemon.request('GET', '/api/services/cut.setup.install')).body.state)
    .toBe('running');
  expect((await app.post('/down')).state).toBe('stopped');
  expect((await up).body.error).toBe('project-stopped');

  rmSync(join(app.root, 'installs'), { force: true });
  await app.write({ go: '' });
  expect((await app.up()).state).toBe('running');
  expect(textOf(app, 'installs')).toBe('done\n');
});

test('a version of Node that is not installed is an error that lists what is', async () => {
  const app = await project('old-node', 'tools: { node: 0.1 }\nprocesses: { web: node server.js }');
  const { status, body } = await app.request('POST', '/up');
  expect(status).toBeGreaterThanOrEqual(400);
  expect(body.message).toContain(process.versions.node);
});

test('projects of one name that start at the same moment get their own names and ports', LONG, async () => {
  const apps = await Promise.all(
    Array.from({ length: 6 }, () => project('twin', 'processes: { web: node server.js }')),
  );
  const infos = await Promise.all(apps.map((app) => app.up()));
  const seen = await Promise.all(infos.map(async ({ url }) => JSON.parse((await visit(url)).text)));
  expect(seen.map(({ PWD }) => PWD)).toEqual(apps.map(({ root }) => root));
  expect(new Set(seen.map(({ PORT }) => PORT)).size).toBe(6);
  expect(infos.map(({ id }) => id).toSorted()).toEqual([
    'twin',
    'twin-2',
    'twin-3',
    'twin-4',
    'twin-5',
    'twin-6',
  ]);
});

test.each([
  ['no check', ''],
  ['a path', 'ready: /'],
])(
  'a port that opens first and never answers does not hold up a process with %s',
  LONG,
  async (name, ready) => {
    // As LiveReload does. The app listens once the console has had time to settle for that port.
    const server = `
    require('net').createServer((socket) => socket.on('error', () => {}).once('data', () => setTimeout(listen, 1200))).listen(0);
    const app = require('http').createServer((_, response) => response.end('the app'));
    const listen = () => app.listening || app.listen(process.env.PORT);`;
    const app = await project(`silent ${name}`, `processes: { web: { run: node server.js, ${ready} } }`, {
      'server.js': server,
    });
    const { url } = await app.up();
    expect((await visit(url)).text).toBe('the app');
    await app.request('POST', '/sleep');
    expect((await visit(url)).text).toBe('the app');
  },
);
