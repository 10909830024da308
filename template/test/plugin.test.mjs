import assert from 'node:assert/strict';
import { test } from 'node:test';
import { TestHost, until } from 'webdev-console/testing';

await test('it greets as its settings say', async (t) => {
  const host = await TestHost.start({
    plugin: new URL('..', import.meta.url),
    settings: { greeting: 'Ahoy' },
  });
  t.after(() => host.dispose());

  assert.equal((await host.endpoints.get('/status')).greeting, 'Ahoy');
  await until(async () => (await host.logOf('%SLUG%')).includes('Ahoy, number 1'));
});
