import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { typeErrorsIn } from '../../test/support/type-check.ts';

test('a wrong import type, metadata or factory argument does not compile, and the right ones do', async () => {
  expect(await typeErrorsIn([fileURLToPath(new URL('fixtures/wiring.ts', import.meta.url))])).toBe('');
});
