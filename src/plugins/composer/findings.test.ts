import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeTree } from '../../../test/support/index.ts';
import { HealthChecks } from '../../sdk/index.ts';
import { FakeRunner, TestContext } from '../../testing/index.ts';
import composer from './index.ts';
import manifest from './plugin.json';

test.each([
  [
    new FakeRunner().on('php', { stdout: 'Composer version 2.8.1 2024-10-04' }),
    'ok',
    /^Composer: 2.8.1 at .*composer.phar/,
  ],
  [new FakeRunner(), 'warn', /does not run: `php` was not found/],
])('the doctor learns which Composer is used, and whether it runs (%#)', async (runner, level, message) => {
  await using plugin = await TestContext.start(composer, { manifest, runner });
  await writeTree(join(plugin.ctx.binariesRoot, 'composer/2.8.1'), { 'composer.phar': '<?php' });
  expect(await plugin.ctx.services.get(HealthChecks).check()).toMatchObject([
    { level, message: expect.stringMatching(message) },
  ]);
});
