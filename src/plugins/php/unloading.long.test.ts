import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { running } from '../../../test/support/index.ts';
import { pretendVersion } from './fixtures/php.ts';
import { startConfigured } from './fixtures/versions.ts';

const config = {
  plugins: { unloadAfterMs: 300, startTimeoutMs: 60_000 },
  idle: { afterMs: 300, pollMs: 1000 },
};

/** It asks seldom, since each question ends the console's idle time. */
const unloaded = (daemon) =>
  expect
    .poll(() => daemon.plugin('wdc.php'), { interval: 2500, timeout: 60_000 })
    .toMatchObject({ unloaded: true });

test(
  'the sites follow versions that are switched, added or removed while the plugin is unloaded',
  { timeout: 240_000 },
  async ({ skip }) => {
    const { daemon, installed, addSite, onSites, pools } = await startConfigured(skip, config, [
      '8.4.2',
      '7.4.33',
    ]);
    await addSite('any.localhost');
    await addSite('old.localhost', '7.4');

    await unloaded(daemon);
    await daemon.post('/api/services/php/versions', { path: installed[1].fpm });
    await expect.poll(onSites).toEqual(['7.4.33', '7.4.33']);

    await unloaded(daemon);
    await rm(installed[0].folder, { recursive: true });
    await pretendVersion(daemon, '8.1.9');
    await expect.poll(pools).toEqual(['php running', 'php-8.1 running']);
  },
);

test(
  "a plugin that fails to answer keeps its settings through an unloading of PHP's",
  { timeout: 180_000 },
  async ({ skip }) => {
    const { daemon, php } = await startConfigured(skip, config, ['8.4.2']);
    const code = `import { existsSync } from 'node:fs';
    export default { initialize(services, ctx) {
      services.addValue('wdc.php-settings', { async ini() {
        if (existsSync(ctx.dataDir + '/fault')) throw new Error('no luck');
        return { precision: '5' };
      } });
    } }`;
    const provider = await running(daemon, 'test.provider', code, {
      exports: [{ contract: 'wdc.php-settings' }],
    });
    await expect.poll(() => php.ini('precision').catch(() => 'down')).toBe('5');
    await unloaded(daemon);

    await writeFile(join(provider.dataDir, 'fault'), '');
    await php.runtimes();
    await expect.poll(async () => String(await daemon.logOf('php'))).toContain('no luck');
    expect((await php.file('conf.d/10-console.ini')).content).toMatch(/precision = .?5/);
  },
);
