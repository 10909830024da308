import { mkdirSync, readFileSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { CLI } from './support/daemon.ts';
import { plainEnvironment } from './support/environment.ts';
import { LONG, ROOT, run, scratchFolder, startDaemon } from './support/index.ts';
import { sha256Of, upload } from './support/zips.ts';

const MANIFEST = { id: 'test.mine', name: 'Mine', version: '1.0.0', entry: 'dist/index.mjs' };
const wdc = (cwd, args, env) =>
  run(process.execPath, [CLI, ...args], { cwd, env: { ...plainEnvironment(cwd), ...env } });
const check = async (source, manifest) =>
  wdc(await scratchFolder({ 'plugin.json': { ...MANIFEST, ...manifest }, 'src/index.ts': source }), [
    'plugin',
    'check',
  ]);
const withUi = (...lines) =>
  `export default { getUiDefinition: (ui: any) => ui\n${lines.join('\n')}\n.build() };`;

test.each([
  ['a bad manifest', '', { version: '1.2' }, /`plugin.json`, line 4: `version` must look like 1.2.0/],
  [
    'a tool without its method',
    "export default { initialize(services) { services.addValue('wdc.mcp-tools', {}); } };",
    {
      exports: [
        { contract: 'wdc.mcp-tools', metadata: { tools: [{ name: 'peek', description: 'Looks.' }] } },
      ],
    },
    /declares the tool peek, but .+ has no method/,
  ],
  ['a syntax error', 'export default {\n  oops oops }', {}, /Expected "}".*src\/index.ts:2/s],
  [
    'no default export',
    'export const plugin = {};',
    {},
    /has no default export. Export a class or an object/,
  ],
  [
    'a hook that throws',
    'export default {\n  initialize(): void {\n    throw new Error("no luck");\n  } };',
    {},
    /^src\/index.ts:3: error: no luck/,
  ],
  [
    'a missing permission',
    'export default { initialize(_, ctx) { ctx.supervisor.define({ id: "a", command: "b" }); } };',
    {},
    /needs `permissions.process`/,
  ],
  [
    'an export that is missing',
    'export default {};',
    { exports: [{ contract: 'a.b' }] },
    /no part provides it. Register it/,
  ],
  [
    'pages that are not returned',
    'export default { getUiDefinition(ui) {\n  ui.addNavEntry("a", "A", "/a"); } };',
    {},
    /^src\/index.ts:2: error: getUiDefinition returns nothing/,
  ],
  [
    'a type that does not exist',
    'export default {};',
    { settings: { properties: { size: { type: 'int' } } } },
    /line \d+: `settings.properties.size.type` must be one of string, number, integer/,
  ],
  [
    'a bad route',
    withUi('.category("A")', '.addNavEntry("a", "A", "a")'),
    {},
    /^src\/index.ts:3: error: .*must start with "\/"/,
  ],
  [
    "the console's route",
    withUi('.addNavEntry("a", "A", "/logs")'),
    {},
    /^src\/index.ts:2: error: .*belongs to the console itself/,
  ],
])('`plugin check` explains %s', async (_, source, manifest, message) => {
  expect(await check(source, manifest)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});

test('`plugin check` gives the line and the remedy for each panel that would not work', async () => {
  const { code, stderr } = await check(
    withUi(
      '.addNavEntry("a", "A", "/a", "Rocket")',
      '.addLogViewer("absent")',
      '.addPanel("tabel", {})',
      '.addPanel("table", {})',
      '.addPanel("actions", { actions: [{ label: "Go", endpoint: "/go" }] })',
      '.addPanel("custom", { src: "panel.html" })',
      '.addProjectTab("Log", { panels: [{ type: "log-viewer", props: { serviceId: "{resourceId}" } }] })',
      '.addProjectTab("Rows", { perResource: true, panels: [{ type: "table", props: {} }] })',
      '.addTimeline("/steps")',
      '.addDetailPage("/b/{id}", { endpoint: "/b/{id}", title: "B", tabs: [] })',
      '.addPanel("site-chart-link", { label: "it", to: "https://example.test" })',
    ),
  );
  expect(code).toBe(1);
  expect(stderr.trim().split('\n')).toEqual(
    [
      /^src\/index.ts:2: warning: There is no icon "Rocket". Use one of/,
      /^src\/index.ts:3: error: .*`serviceId` names no service of this plugin. Define it/,
      /^src\/index.ts:4: error: There is no panel type "tabel". Use /,
      /^src\/index.ts:5: error: .*`endpoint` is required/,
      /^src\/index.ts:6: error: .*calls POST \/go, which the plugin does not have. Add it with ctx.endpoints.post/,
      /^src\/index.ts:7: error: .*`src` names no file/,
      /^src\/index.ts:8: error: .*`perResource` must be true, because its panels name a resource/,
      /^src\/index.ts:9: error: In the table panel, `endpoint` is required/,
      /^src\/index.ts:10: error: In the timeline panel, `endpoint` calls GET \/steps/,
      /^src\/index.ts:11: error: .*`path` must lie below the route of one of the plugin's nav entries/,
      /^src\/index.ts:11: error: .*`endpoint` calls GET \/b\/\{id\}/,
      /^src\/index.ts:12: error: .*`to` must be a route of the console/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('`plugin check` runs the programs that a hook runs', async () => {
  const source = `export default { async initialize(_, ctx) {
    throw new Error((await ctx.runner.run('echo', ['it has run'])).stdout); } };`;
  const { stdout, stderr } = await check(source, { permissions: { process: true } });
  expect(stdout + stderr).toContain('error: it has run');
});

test('`plugin check` warns of names that the console would ignore', async () => {
  const { code, stdout, stderr } = await check(
    `export default {
      initialise() {},
      start(ctx) {
        ctx.supervisor.define({ id: 'a', autoStart: true, start() {} });
        ctx.endpoints.get('/rows', () => []);
      },
      getUiDefinition: (ui) => ui.addNavEntry('a', 'A', '/a').addPanel('table', { endpoint: '/rows', colums: [] }).build(),
    };`,
    { permisions: {}, settings: { properties: { key: { type: 'string', writeonly: true } } } },
  );
  expect([code, stdout]).toEqual([0, 'test.mine 1.0.0 has no errors.\n']);
  expect(stderr.trim().split('\n')).toEqual(
    [
      /^warning: `plugin.json`, line 6: `permisions` is not known.* permissions,/,
      /^warning: `plugin.json`, line \d+: `settings.properties.key.writeonly` is no keyword/,
      /^warning: `initialise` is never called by the console. The hook is `initialize`/,
      /^src\/index.ts:4: warning: In the service a, `autoStart` is not known.* autostart/,
      /^src\/index.ts:7: warning: In the table panel, `colums` is not known.* columns,/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('`plugin check` places a syntax error in a plugin that is not built', async () => {
  const folder = await scratchFolder({
    'plugin.json': { ...MANIFEST, entry: 'index.mjs' },
    'index.mjs': 'export default {};\n}',
  });
  expect(await wdc(folder, ['plugin', 'check'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('index.mjs:2'),
  });
});

test('the shipped JSON Schema judges manifests as the daemon does', () => {
  const schema = JSON.parse(readFileSync(join(ROOT, 'dist/plugin.schema.json'), 'utf8'));
  const isValid = new Ajv({ validateFormats: false }).compile(schema);
  expect(isValid({ ...MANIFEST, $schema: 'x' })).toBe(true);
  expect(isValid(JSON.parse(readFileSync(join(ROOT, 'src/plugins/redis/plugin.json'), 'utf8')))).toBe(true);
  for (const change of [
    { id: 'Mine' },
    { version: '1' },
    { entry: undefined },
    { permissions: { proces: true } },
  ])
    expect(isValid({ ...MANIFEST, ...change })).toBe(false);
});

test("`plugin pack` is reproducible, and takes the plugin's dependencies and no secrets", async () => {
  const pkg = (name, value, dependencies) => ({
    [`${name}/package.json`]: { dependencies },
    [`${name}/index.js`]: `module.exports = ${value};`,
  });
  const project = async () => {
    const folder = await scratchFolder({
      'plugin.json': { ...MANIFEST, entry: 'index.mjs' },
      'package.json': { dependencies: { top: '1', shared: '2' }, devDependencies: { tool: '1' } },
      'index.mjs': `import top from 'top'; import shared from 'shared'; import { Results } from 'webdev-console/sdk';
        export default { initialize: (_, ctx) => void ctx.endpoints.get('/', () => Results.ok([top, shared])) };`,
      '.env': 'SECRET=hush',
      ...pkg('node_modules/shared', '"shared 2"'),
      ...pkg('node_modules/tool', '"only for the author"'),
      // As pnpm lays them out.
      ...pkg('node_modules/.store/node_modules/top', '"top with " + require("shared")', { shared: '1' }),
      ...pkg('node_modules/.store/node_modules/shared', '"shared 1"'),
    });
    symlinkSync('.store/node_modules/top', join(folder, 'node_modules/top'));
    return folder;
  };
  const [first, second] = [await project(), await project()];
  utimesSync(join(second, 'index.mjs'), 5, 5);
  mkdirSync(join(second, 'out'));
  const { stdout } = await wdc(first, ['plugin', 'pack'], { TZ: 'Asia/Tokyo' });
  const again = JSON.parse(
    (await wdc(second, ['plugin', 'pack', '--out', 'out', '--json'], { TZ: 'America/Lima' })).stdout,
  );
  const zip = readFileSync(join(first, 'test.mine-1.0.0.zip'));
  expect(stdout).toBe(`${sha256Of(zip)}  ${join(first, 'test.mine-1.0.0.zip')}\n`);
  expect(again.sha256).toBe(sha256Of(zip));
  expect(['.env', 'node_modules/tool'].filter((name) => zip.includes(name))).toEqual([]);

  const daemon = await startDaemon();
  await upload(daemon, zip);
  await daemon.post('/api/plugins/test.mine/enable');
  expect(await daemon.get('/api/plugin/test.mine/')).toEqual(['top with shared 1', 'shared 2']);
});

test('`plugin new` refuses a bad id, and a folder that is in use', LONG, async () => {
  const folder = await scratchFolder({ 'mine/notes.txt': 'mine' });
  expect((await wdc(folder, ['plugin', 'new', 'Mine'])).stderr).toContain(
    'must be lower-case and reverse-domain',
  );
  expect((await wdc(folder, ['plugin', 'new', 'wdc.other'])).stderr).toContain('for bundled plugins');
  expect((await wdc(folder, ['plugin', 'new', 'test.mine'])).stderr).toContain('is not empty');
});
