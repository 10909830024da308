import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { typeErrorsIn } from '../../test/support/type-check.ts';

test('a plugin is typed from its contracts and settings, and each marked mistake is refused', async () => {
  expect(await typeErrorsIn([fileURLToPath(new URL('fixtures/typed-plugin.ts', import.meta.url))])).toBe('');
});
