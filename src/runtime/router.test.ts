import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Router } from './router.ts';

test('any text in a parameter reaches its handler as it was, whatever the order of the routes', () => {
  const routes = fc.shuffledSubarray(['/items/:id', '/items/new', '/items/*', '/:kind/:id'], {
    minLength: 4,
  });
  const property = fc.property(routes, fc.string({ unit: 'grapheme', minLength: 1 }), (paths, id) => {
    const router = new Router();
    for (const path of paths) router.endpoints.get(path, () => path);
    const { handler, params } = router.match('GET', `/items/${encodeURIComponent(id)}`);
    expect([handler(), params]).toEqual(['/items/:id', { id }]);
    expect(router.match('GET', '/items/new').handler()).toBe('/items/new');
  });
  fc.assert(property, { seed: 1 });
});
