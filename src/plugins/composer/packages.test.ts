import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchFolder, writeTree } from '../../../test/support/index.ts';
import { argumentsFor } from './arguments.ts';
import { packagesOf } from './packages.ts';

const read = async (files) => packagesOf(await scratchFolder(files));

test('packages join composer.json, the lock file and the vendor folder', async () => {
  const manifest = {
    require: { php: '^8', 'Acme/Log': '^1' },
    'require-dev': [],
    config: { 'vendor-dir': 'lib' },
  };
  const packages = await read({
    'composer.json': Buffer.from(`\uFEFF${JSON.stringify(manifest)}\r\n`, 'utf16le'),
    'composer.lock': {
      packages: [{ name: 'acme/log', version: '1.2.0' }],
      'packages-dev': [{ name: 'acme/deep', version: '3.0.0' }],
    },
    'lib/composer/installed.json': { packages: [{ name: 'acme/log', version: '1.1.0' }] },
  });
  expect(packages).toMatchObject([
    { name: 'php', kind: 'require', constraint: '^8', locked: null },
    { name: 'acme/log', kind: 'require', constraint: '^1', locked: '1.2.0', installed: '1.1.0' },
    { name: 'acme/deep', kind: 'indirect', locked: '3.0.0', installed: null },
  ]);
});

test.for([
  [{ 'composer.json': '{\n"a": 1,\n}' }, 'composer.json cannot be read: line 3'],
  [{ 'composer.json': '' }, 'it is empty'],
  [{ 'composer.json': { require: ['a/b'] } }, '"require" must map names'],
  [{ 'composer.json': {}, 'composer.lock': '{\n<<<<<<< HEAD\n}' }, 'composer.lock cannot be read: line 2'],
])('%j is refused', ([files, reason]) => expect(read(files)).rejects.toThrow(reason));

test('any JSON gives a list or an error that names the file', async () => {
  const folder = await scratchFolder();
  const file = fc.dictionary(
    fc.constantFrom('require', 'require-dev', 'config', 'packages'),
    fc.jsonValue({ maxDepth: 2 }),
  );
  const property = fc.asyncProperty(file, file, async (manifest, lock) => {
    await writeTree(folder, { 'composer.json': manifest, 'composer.lock': lock });
    const outcome = await packagesOf(folder).then(Array.isArray, ({ message }) => message.startsWith(folder));
    expect(outcome).toBe(true);
  });
  await fc.assert(property, { seed: 1 });
});

test.for(['--no-scripts', '-d/tmp', 'a/*', 'a/b c/d', 'a/b;ls', '$(ls)/b', '../a', 'a/b\nc', '', 7])(
  '%j is no package name',
  (name) =>
    expect(() => argumentsFor('require', { package: name }, [])).toThrow(
      expect.objectContaining({ status: 400 }),
    ),
);

test('a constraint stays one argument behind the end of the options', () => {
  expect(
    argumentsFor('require', { package: ' Acme/Log ', constraint: '>=1 <2 || ^3', dev: true }, []),
  ).toEqual(['--dev', '--', 'acme/log:>=1 <2 || ^3']);
});
