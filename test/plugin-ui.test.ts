import { expect, test } from 'vitest';
import { install, running, sharedDaemon } from './support/index.ts';

const daemon = sharedDaemon();
const drawing = (calls) => `export default { getUiDefinition: (ui) => ui${calls}.build() }`;
const routes = async () => (await daemon.get('/api/plugins/ui')).entries.map(({ route }) => route);

test('entries are sorted by order, and panels keep their route, their props and an unknown type', async () => {
  await running(daemon, 'test.middle', drawing(`.addNavEntry('m', 'M', '/middle')`));
  const { id } = await running(
    daemon,
    'test.pages',
    drawing(`.category('Tools').icon('Cpu')
    .addNavEntry('z', 'Z', '/last', 'Lock', 200).addNavEntry('a', 'A', '/first', undefined, 1)
    .addConfigEditor('s').onRoute('/last').addVersionSwitcher('s', { title: undefined }).addPanel('gauge', { max: 5 })`),
  );
  expect(await routes()).toEqual(['/first', '/middle', '/last']);
  expect(await daemon.get(`/api/plugins/${id}/ui`)).toEqual({
    pluginId: id,
    category: 'Tools',
    icon: 'Cpu',
    navEntries: [
      { id: 'z', label: 'Z', route: '/last', icon: 'Lock', order: 200 },
      { id: 'a', label: 'A', route: '/first', icon: 'Cpu', order: 1 },
    ],
    panels: [
      { type: 'config-editor', props: { serviceId: 's' } },
      { type: 'version-switcher', props: { serviceId: 's' }, route: '/last' },
      { type: 'gauge', props: { max: 5 }, route: '/last' },
    ],
  });
});

test('a route that another plugin has is refused, naming both, and is free once that one is off', async () => {
  const first = await running(daemon, 'test.first', drawing(`.addNavEntry('q', 'Q', '/queue')`), {
    name: 'First',
  });
  const second = await install(daemon, 'test.second', drawing(`.addNavEntry('q', 'Q', '/Queue')`), {
    name: 'Second',
  });
  expect(await second.enable()).toMatchObject({
    status: 409,
    body: {
      error: 'route-taken',
      message: expect.stringContaining(
        '/Queue of Second (test.second) already belongs to First (test.first)',
      ),
    },
  });
  expect(await second.info()).toMatchObject({ enabled: false, state: 'disabled', pid: null });
  await first.disable();
  await second.enable();
  expect(await routes()).toEqual(['/Queue']);
});

test.each([
  ['home', `.addNavEntry('a', 'A', '/')`, 'already belongs to the console itself'],
  ['shell', `.addNavEntry('a', 'A', '/plugins/mine')`, 'already belongs to the console itself'],
  ['twice', `.addNavEntry('a', 'A', '/a').addNavEntry('b', 'B', '/a')`, 'another of its own entries'],
  ['slashless', `.addNavEntry('a', 'A', 'a')`, '`navEntries[0].route` must start with "/"'],
  ['stray', `.addNavEntry('a', 'A', '/a').onRoute('/b').addLogViewer('s')`, 'a log-viewer panel is on /b'],
])('a UI that cannot be drawn is refused with the cause: %s', async (kind, calls, cause) => {
  const refused = await install(daemon, `test.${kind}`, drawing(calls));
  expect(await refused.enable()).toMatchObject({
    status: 409,
    body: { message: expect.stringContaining(cause) },
  });
  expect(await routes()).toEqual([]);
});

test('refreshUi announces the new UI, and one that is refused leaves the old', async () => {
  const changing = await running(
    daemon,
    'test.changing',
    `let route = '/before'; export default {
    initialize(_, ctx) { ctx.endpoints.post('/', async (request) => { route = await request.json(); await ctx.refreshUi(); }); },
    getUiDefinition: (ui) => ui.addNavEntry('c', 'C', route).build(),
  }`,
  );
  const stream = await daemon.events();
  await changing.post('/', '/after');
  await expect.poll(() => stream.of('plugins')).toEqual([{ pluginId: changing.id }]);
  expect((await changing.request('POST', '/', '/logs')).body.message).toContain('the console itself');
  expect(await routes()).toEqual(['/after']);
});
