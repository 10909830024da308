import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../test/support/run.ts';
import { expect, test } from './support/index.ts';

test('the composition library works alone in a browser', async ({ page }) => {
  await page.route('http://127.0.0.1/**', (route) => {
    const { pathname } = new URL(route.request().url());
    const isPage = pathname === '/';
    return route.fulfill({
      contentType: isPage ? 'text/html' : 'text/javascript',
      body: isPage ? '' : readFileSync(join(ROOT, 'dist/lib', pathname)),
    });
  });
  await page.goto('http://127.0.0.1/');
  const seen =
    await page.evaluate(`import('/composition.js').then(async ({ Container, contract, many, part, valuePart }) => {
    const [Tool, Bar] = [contract('tool'), contract('bar')];
    const seen = [];
    const create = ({ tools }) => ({ tools, dispose: () => seen.push('disposed') });
    const container = new Container([part('Bar', { imports: { tools: many(Tool).recomposable() }, create }).exports(Bar)]);
    const bar = container.get(Bar);
    container.compose({ add: [valuePart(Tool, 'pen')] });
    seen.push(...bar.tools.current);
    await container.dispose();
    return seen;
  })`);
  expect(seen).toEqual(['pen', 'disposed']);
});
