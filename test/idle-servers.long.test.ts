import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { phpOf } from '../src/plugins/php/fixtures/php.ts';
import { enableRedis } from '../src/plugins/redis/fixtures/redis.ts';
import { freePort, isAlive, needs, scratchFolder, startDaemon, until } from './support/index.ts';

const config = {
  plugins: { unloadAfterMs: 1, startTimeoutMs: 60_000 },
  idle: { afterMs: 1500, pollMs: 1000 },
};

/** It watches the process, since asking the console would end its idle time. */
async function unloaded(daemon, id) {
  const stream = await daemon.events();
  const pid = await until(async () => (await daemon.plugin(id)).pid);
  stream.close();
  await until(() => !isAlive(pid), `${id} to be unloaded`, 40_000);
}

/** For five seconds, a new config file counts as just saved, which has its plugin loaded. */
function configsAreOld() {
  const deadline = Date.now() + 7000;
  return until(() => Date.now() > deadline);
}

async function started(daemon, id) {
  await daemon.post(`/api/plugins/wdc.${id}/enable`);
  return daemon.post(`/api/services/${id}/start`);
}

test('Redis carries on without its plugin, whose first answer afterwards is current', async ({ skip }) => {
  needs('redis-server', skip);
  const daemon = await startDaemon({ config });
  const redis = await enableRedis(daemon);
  const { pid } = await redis.act('start');
  await unloaded(daemon, 'wdc.redis');
  await redis.cli('set', 'a', '1');
  expect(await redis.info()).toMatchObject({ keys: 1 });
  await expect.poll(redis.service).toMatchObject({ pid, metrics: { keys: 1 } });
});

test('a sleeping project keeps the plugin of its Redis loaded', async ({ skip }) => {
  needs('redis-server', skip);
  const daemon = await startDaemon({ config, defaults: true });
  const redis = await enableRedis(daemon);
  await redis.act('stop');
  const root = await scratchFolder({
    'wdc.yaml': 'name: shop\nsite: { root: www }\nuses: { cache: redis }\n',
    'www/index.html': '',
  });
  const { id } = await daemon.post('/api/projects', { root });
  await daemon.post(`/api/projects/${id}/up`, {});
  await daemon.post(`/api/projects/${id}/sleep`);
  const { pid } = await daemon.plugin('wdc.redis');
  await daemon.get('/api/plugin/wdc.processes/commands');
  await until(
    async () => (await daemon.plugin('wdc.processes')).unloaded,
    'a plugin that it does not need to go',
  );
  await daemon.post(`/api/projects/${id}/wake`);
  expect(await daemon.plugin('wdc.redis')).toMatchObject({ pid, unloaded: false });
  await daemon.post(`/api/projects/${id}/down`);
  await until(async () => (await daemon.plugin('wdc.redis')).unloaded, 'it to be unloaded');
});

test("loading PHP's plugin again does not reload PHP, and a save in an editor meanwhile does", async ({
  skip,
}) => {
  needs('php-fpm', skip);
  const daemon = await startDaemon({ config });
  const php = phpOf(daemon);
  const dataDir = join(daemon.home, 'plugins/wdc.php');
  await started(daemon, 'php');
  const { socket } = await until(async () => (await php.runtimes()).find(({ isDefault }) => isDefault));
  const [, pidFile] = /^pid = (.+)$/m.exec(readFileSync(join(dataDir, 'php-fpm.conf'), 'utf8'));
  const startedAt = statSync(pidFile).mtimeMs;

  await unloaded(daemon, 'wdc.php');
  await php.runtimes();
  await unloaded(daemon, 'wdc.php');
  expect(statSync(pidFile).mtimeMs).toBe(startedAt);
  writeFileSync(join(dataDir, 'custom.ini'), 'memory_limit = 321M\n');
  await expect.poll(() => php.ini('memory_limit', socket).catch(() => 'reloading')).toBe('321M');
});

test.for([
  ['postgres', 'pg_ctlcluster'],
  ['mariadb', 'mariadbd'],
])('%s carries on without its plugin and its client', async ([id, program], { skip }) => {
  needs(program, skip);
  const daemon = await startDaemon({ config });
  await daemon.put(`/api/plugins/wdc.${id}/settings`, { port: await freePort() });
  const { pid } = await started(daemon, id);
  await unloaded(daemon, `wdc.${id}`);
  await daemon.post(`/api/plugin/wdc.${id}/databases`, { name: 'shop' });
  expect(await daemon.get(`/api/plugin/wdc.${id}/databases`)).toContainEqual(
    expect.objectContaining({ name: 'shop' }),
  );
  await expect.poll(() => daemon.service(id)).toMatchObject({ pid, metrics: { connections: 0 } });
});

test('a wake loads no plugin that its project does not use', async ({ skip }) => {
  needs('php-fpm', skip);
  const daemon = await startDaemon({ config, defaults: true, enable: ['wdc.ssl', 'wdc.php'] });
  const root = await scratchFolder({ 'wdc.yaml': 'site: { root: www }\n', 'www/index.html': '' });
  const { id } = await daemon.post('/api/projects', { root });
  await daemon.post(`/api/projects/${id}/up`, {});
  await daemon.post(`/api/projects/${id}/sleep`);
  await configsAreOld();
  await unloaded(daemon, 'wdc.php');
  await until(async () => (await daemon.plugin('wdc.ssl')).unloaded);

  await daemon.post(`/api/projects/${id}/wake`);
  for (const other of ['wdc.php', 'wdc.ssl'])
    expect(await daemon.plugin(other)).toMatchObject({ unloaded: true });
});
