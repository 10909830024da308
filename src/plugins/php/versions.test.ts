import { rm } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { needs, scratchFolder, startDaemon, until } from '../../../test/support/index.ts';
import { pretendServer } from '../../../test/support/sites.ts';
import { ENDPOINTS, ONLY_PRETEND_VERSIONS, phpOf, pretendVersion } from './fixtures/php.ts';

async function start(skip, ...releases) {
  needs('php-fpm', skip);
  const daemon = await startDaemon({
    ...ONLY_PRETEND_VERSIONS,
    plugins: pretendServer('web', { php: true }),
  });
  const installed = await Promise.all(releases.map((release) => pretendVersion(daemon, release)));
  for (const id of ['test.web', 'wdc.php']) await daemon.post(`/api/plugins/${id}/enable`);
  const php = phpOf(daemon);
  const documentRoot = await scratchFolder({ 'index.php': '' });
  return {
    daemon,
    php,
    installed,
    addSite: (domain, phpVersion) => daemon.post('/api/sites', { domain, phpVersion, documentRoot }),
    /** What a setting is on each site, through the socket that its server was given. */
    async onSites(name = 'user_agent') {
      const sites = await daemon.get('/api/plugin/test.web/sites');
      return Promise.all(
        sites.map(({ phpSocket }) => phpSocket && php.ini(name, phpSocket).catch(() => 'down')),
      );
    },
    pools: async () =>
      (await daemon.get('/api/services'))
        .filter(({ id }) => id !== 'web')
        .map(({ id, state }) => `${id} ${state}`),
  };
}

test('each version has a pool, and sites follow the switcher unless they name a version', async ({
  skip,
}) => {
  const { daemon, php, installed, addSite, onSites, pools } = await start(skip, '8.4.2', '8.4.1', '7.4.33');
  expect(await pools()).toEqual(['php running', 'php-7.4 running']);
  expect(await php.runtimes()).toMatchObject([
    { version: '8.4', isDefault: true, cli: installed[0].cli },
    { version: '7.4', isDefault: false, cli: installed[2].cli },
  ]);
  await addSite('any.localhost');
  await addSite('new.localhost', '8.4');
  await addSite('old.localhost', '7.4');
  expect(await onSites()).toEqual(['8.4.2', '8.4.2', '7.4.33']);

  await php.save('precision = 6\n');
  expect(await onSites('precision')).toEqual(['6', '6', '6']);
  await expect
    .poll(async () => (await daemon.service('php-7.4')).metrics)
    .toEqual({ active: 0, idle: expect.any(Number), queue: 0, requestsPerSecond: 0 });

  await daemon.post('/api/services/php/versions', { path: installed[2].fpm });
  await expect.poll(onSites).toEqual(['7.4.33', '8.4.2', '7.4.33']);
  expect(await pools()).toEqual(['php running', 'php-8.4 running']);
  await daemon.restart();
  expect(await onSites()).toEqual(['7.4.33', '8.4.2', '7.4.33']);

  // The daemon asks for no reload while the service that owns the file is down.
  await daemon.post('/api/services/php/stop');
  await php.save('precision = 8\n');
  await expect.poll(() => onSites('precision')).toEqual(['down', '8', 'down']);
});

test('sites hear of versions that come and go, and a broken one cannot become the default', async ({
  skip,
}) => {
  const { daemon, php, addSite, onSites, pools } = await start(skip);
  await addSite('any.localhost');
  await addSite('old.localhost', '8.1');
  expect((await daemon.service('php')).error).toMatch(/`php-fpm` was not found\. Install it with/);
  expect((await php.save('precision = 6\n')).body.message).toContain('Install PHP first');
  expect(await onSites()).toEqual([null, null]);

  await pretendVersion(daemon, '8.3.0');
  await expect.poll(onSites).toEqual(['8.3.0', null]);
  expect((await daemon.get(`${ENDPOINTS}/sites/old.localhost`)).release).toBe('8.1 is not installed.');
  await until(async () => (await daemon.service('php')).state === 'running');

  const old = await pretendVersion(daemon, '8.1.9');
  expect(await daemon.post(`${ENDPOINTS}/runtimes/scan`)).toEqual({ message: 'Found PHP 8.3, 8.1.' });
  await expect.poll(onSites).toEqual(['8.3.0', '8.1.9']);

  await rm(old.folder, { recursive: true });
  await daemon.post(`${ENDPOINTS}/runtimes/scan`);
  expect([await onSites(), await pools()]).toEqual([['8.3.0', null], ['php running']]);

  const { fpm: path } = await pretendVersion(daemon, '8.0.1', { broken: true });
  expect((await daemon.request('POST', '/api/services/php/versions', { path })).body.error).toBe(
    'version-failed',
  );
  await expect.poll(onSites).toEqual(['8.3.0', null]);
});
