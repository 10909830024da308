import { chmod, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import {
  freePort,
  needs,
  running,
  initializing,
  scratchFolder,
  sharedDaemon,
  startDaemon,
  until,
  writeTree,
} from './support/index.ts';
import {
  ask,
  COMMAND_SERVERS,
  devServer,
  needsServer,
  PROGRAMS,
  SERVERS,
  sharedServer,
  TestServer,
} from './support/web-servers.ts';

const daemon = sharedDaemon();
const page = (text) => ({ files: { 'index.html': text } });

const ADD_HEADER = {
  nginx: 'client_max_body_size 1m;\nadd_header X-Mine yes;\n',
  apache: 'Header set X-Mine yes\n',
  caddy: 'header X-Mine yes\n',
};

describe.each(SERVERS)('%s', (id) => {
  const server = sharedServer(daemon, id);
  beforeEach(({ skip }) => needsServer(id, skip));

  test('takes sites while it is stopped and while it starts', async () => {
    await server.act('stop');
    const early = await server.site(page('early'));
    expect(early.state).toBe('unavailable');
    const [, racing] = await Promise.all([server.act('start'), server.site(page('racing'))]);
    expect([await early.text('/'), await racing.text('/')]).toEqual(['early', 'racing']);
  });

  test('moves with its port setting, and recovers from a port that is taken', async () => {
    const site = await server.site(page('here'));
    const before = server.port;
    await server.set({ port: (await devServer()).port });
    expect(await site.info()).toMatchObject({
      state: 'unavailable',
      error: expect.stringContaining(`port ${server.port} is in use`),
    });
    await server.set({ port: await freePort() });
    await until(async () => (await site.info()).state === 'running');
    expect((await site.info()).url).toBe(`http://${site.domain}:${server.port}`);
    expect(await site.text('/')).toBe('here');
    await expect(ask(before, site.domain)).rejects.toThrow('ECONNREFUSED');
  });

  test('carries on after its plugin has crashed', async () => {
    const site = await server.site(page('before'));
    const [{ pid: pluginPid }, { pid }] = [await daemon.plugin(server.pluginId), await server.service()];
    process.kill(pluginPid, 'SIGKILL');
    await until(async () => {
      const plugin = await daemon.plugin(server.pluginId);
      return (
        plugin.pid !== pluginPid && plugin.state === 'running' && (await site.info()).state === 'running'
      );
    });
    const added = await server.site(page('after'));
    expect([await site.text('/'), await added.text('/?logged')]).toEqual(['before', 'after']);
    await expect.poll(() => added.log('access')).toContain('?logged');
    if (id !== 'gateway') expect((await server.service()).pid).toBe(pid);
  });

  test('a certificate that does not load is refused before the server sees it', async () => {
    const good = await server.site(page('good'));
    const file = join(good.documentRoot, 'index.html');
    const certificate = JSON.stringify({ certFile: file, keyFile: file, fingerprint: '1' });
    const code = `services.addValue('wdc.certificates', { issue: async (lists) => lists.map(() => (${certificate})) });`;
    await running(daemon, `test.junk-${id}`, initializing(code), {
      exports: [{ contract: 'wdc.certificates' }],
    });
    const { status, body } = await server.offer({ documentRoot: good.documentRoot, sslEnabled: true });
    expect([status, body.message]).toEqual([422, expect.stringContaining(`${file} cannot be loaded`)]);
    expect(await good.text('/')).toBe('good');
  });

  if (!COMMAND_SERVERS.includes(id)) return;

  test('comes back after it was killed', async () => {
    const site = await server.site(page('back'));
    const { pid } = await server.service();
    process.kill(pid, 'SIGKILL');
    await until(async () => {
      const service = await server.service();
      return service.state === 'running' && service.pid !== pid;
    });
    expect(await site.text('/?again')).toBe('back');
    await expect.poll(() => site.log('access')).toContain('?again');
  });

  test("the user's file is checked with its line, applied by a reload, and kept", async () => {
    onTestFinished(() => server.saveConfig(''));
    const { status, body } = await server.saveConfig('# fine\n\nno_such_directive on;\n');
    expect([status, body.line, body.message]).toEqual([422, 3, expect.stringContaining('no_such_directive')]);

    const { pid } = await server.service();
    const first = await server.site(page(''));
    expect((await server.saveConfig(ADD_HEADER[id])).body).toMatchObject({ serviceId: id });
    expect((await first.ask('/')).headers['x-mine']).toBe('yes');
    const second = await server.site(page(''));
    expect((await second.ask('/')).headers['x-mine']).toBe('yes');
    expect(await server.files()).toMatchObject([
      { readOnly: false, content: ADD_HEADER[id] },
      { readOnly: true, content: expect.stringContaining(second.domain) },
    ]);
    expect((await server.service()).pid).toBe(pid);
  });

  test('a file that was broken in another editor is named, and the server keeps what it has', async () => {
    onTestFinished(() => server.saveConfig(''));
    const site = await server.site(page('kept'));
    const [{ name }] = await server.files();
    const path = join(daemon.home, 'plugins', server.pluginId, name);
    await writeFile(path, Buffer.from(`\uFEFF${ADD_HEADER[id].replaceAll('\n', '\r\n')}`, 'utf16le'));
    await site.change({});
    expect((await site.ask('/')).headers['x-mine']).toBe('yes');

    await writeFile(path, '\nno_such_directive on;\n');
    const { status, body } = await server.offer({ upstreamPort: await freePort() });
    expect([status, body.message]).toEqual([422, expect.stringContaining(`line 2 of ${name}`)]);
    expect(await site.text('/')).toBe('kept');
    await server.saveConfig('');
    await expect.poll(site.info).toMatchObject({ state: 'running' });
  });

  test("the chosen version's checker finds the sites at fault, and is not run when nothing changes", async ({
    skip,
  }) => {
    const real = needs(PROGRAMS[id], skip);
    const [good, bad, alsoGood] = [
      await server.site(page('good')),
      await server.site({ ...page('bad'), domain: `unfit.${id}.localhost` }),
      await server.site(page('also good')),
    ];
    const folder = join(daemon.home, 'binaries', id, 'fussy');
    const fussy = join(folder, PROGRAMS[id]);
    await writeTree(folder, {
      [PROGRAMS[id]]: `#!/bin/sh
        echo "$*" >> '${folder}/calls'
        case "$*" in *trial*) if grep -q unfit .trial.conf; then echo 'I dislike it' >&2; exit 1; fi; esac
        exec '${real}' "$@"`,
    });
    await chmod(fussy, 0o755);
    const versions = `/api/services/${id}/versions`;
    const { path } = (await daemon.get(versions)).find(({ active }) => active);
    await daemon.post(versions, { path: fussy });
    onTestFinished(() => daemon.post(versions, { path }));

    await expect
      .poll(bad.info)
      .toMatchObject({ state: 'unavailable', error: expect.stringContaining('I dislike it') });
    expect([await good.text('/'), await bad.status('/'), await alsoGood.text('/')]).toEqual([
      'good',
      404,
      'also good',
    ]);
    const calls = await readFile(join(folder, 'calls'), 'utf8');
    await good.change({});
    expect(await readFile(join(folder, 'calls'), 'utf8')).toBe(calls);

    await server.act('stop');
    expect(
      (await server.offer({ domain: `unfit2.${id}.localhost`, upstreamPort: await freePort() })).status,
    ).toBe(422);
    await server.act('start');
  });
});

test('all four serve side by side, also after a restart in a home with an awkward path', async ({ skip }) => {
  for (const id of SERVERS) needsServer(id, skip, 'php-fpm', 'curl');
  const own = await startDaemon({ enable: ['wdc.php', 'wdc.ssl'] });
  const servers = [];
  for (const id of SERVERS) {
    const server = await new TestServer(own, id).enable();
    const documentRoot = await scratchFolder({ 'index.html': id, 'a.php': '<?php echo 6 * 7;' });
    await own.post('/api/sites', { domain: `${id}.localhost`, server: id, documentRoot, sslEnabled: true });
    if (ADD_HEADER[id]) await server.saveConfig(ADD_HEADER[id]);
    servers.push(server);
  }
  await own.stop();
  const home = join(own.folder, `Zoë's "home" $x #1 [a] ${'long'.repeat(20)}`);
  await rename(own.home, home);
  own.home = home;
  await own.launch();

  for (const server of servers) {
    expect(await server.service()).toMatchObject({ state: 'running' });
    await own.put(`/api/sites/${server.id}.localhost`, { aliases: [`www.${server.id}.localhost`] });
    const { text, headers } = await server.ask(`www.${server.id}.localhost`);
    expect([text, headers['x-mine']]).toEqual([server.id, ADD_HEADER[server.id] && 'yes']);
    const path = server.id === 'gateway' ? '/' : '/a.php';
    expect((await server.curl(`${server.id}.localhost`, path)).stdout).toBe(path === '/' ? 'gateway' : '42');
    for (const other of servers.filter((each) => each !== server))
      expect((await server.ask(`${other.id}.localhost`)).status).toBe(404);
  }
});

test("a third party's server that is not installed says how to get it, and still takes sites", async () => {
  const sdk = new URL('../dist/lib/sdk.js', import.meta.url);
  const manifest = JSON.parse(
    await readFile(new URL('../src/plugins/nginx/plugin.json', import.meta.url), 'utf8'),
  );
  const exports = [{ contract: 'wdc.web-server', metadata: { serviceId: 'absent' } }];
  const own = await startDaemon({
    plugins: {
      'absent/plugin.json': { ...manifest, id: 'test.absent', exports },
      'absent/index.mjs': `import { commandServer, installHint } from '${sdk}';
        export default commandServer(() => ({
          service: { id: 'absent', displayName: 'Absent', command: 'wdc-absent', installHint: installHint({ apt: 'absent', brew: 'absent' }) },
          configFile: 'absent.conf', customFile: { name: 'custom.conf', initial: '' },
          render: ({ sites }) => sites.map(({ domain }) => domain).join(),
        }));`,
    },
  });
  const server = await Object.assign(new TestServer(own, 'absent'), { pluginId: 'test.absent' }).enable();
  const site = await server.site(page(''));
  expect(site).toMatchObject({ state: 'unavailable', error: expect.stringContaining('install absent') });
  expect((await server.files())[1].content).toContain(site.domain);
  expect((await server.saveConfig('x')).body.message).toContain('Install Absent first');
});
