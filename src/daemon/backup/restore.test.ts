import { chmodSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, scratchFolder, writeTree } from '../../../test/support/index.ts';
import { sha256Of, zipOf } from '../../../test/support/zips.ts';
import { relocateFile, relocateText } from './relocation.ts';
import { restoreBackup } from './restore.ts';

const FILES = {
  'state.json': JSON.stringify({ format: 1, plugins: { 'test.gone': { enabled: true } }, services: {} }),
  'plugins/test.gone/notes.txt': 'a note that is stored as it is',
};

/** A backup of these files. `index` changes its index, and `entries` adds to its entries or replaces them. */
function backupOf(files = FILES, { index = {}, entries = {} } = {}) {
  const modifiedAt = '2026-03-01T10:00:00.000Z';
  const listed = Object.entries(files).map(([path, content]) => {
    return { path, bytes: content.length, sha256: sha256Of(content), isExecutable: false, modifiedAt };
  });
  const origin = { format: 1, wdcVersion: '0.2.0', createdAt: modifiedAt, homePaths: ['/old/.wdc'] };
  const summary = { holds: [], leftOut: [], warnings: [], programs: [], folders: [] };
  const stored = (content) => [content, { compress: false }];
  return zipOf({
    ...Object.fromEntries(Object.entries(files).map(([path, content]) => [`home/${path}`, stored(content)])),
    'wdc-backup.json': stored(JSON.stringify({ ...origin, ...summary, files: listed, ...index })),
    ...entries,
  });
}

async function restoring(bytes, existing = {}, homeName = 'home') {
  const folder = await scratchFolder({ 'backup.zip': await bytes });
  const home = join(folder, homeName);
  await writeTree(home, existing);
  const options = { file: join(folder, 'backup.zip'), home, packageRoot: ROOT, version: '0.2.0', moves: [] };
  return { folder, home, restore: () => restoreBackup({ ...options, signal: new AbortController().signal }) };
}

const changed = async (from, to) =>
  Buffer.from((await backupOf()).toString('latin1').replace(from, to), 'latin1');

test.each([
  ['is empty', () => '', 'not a backup, or it has been cut short'],
  ['is cut short', async () => (await backupOf()).subarray(0, -30), 'has been cut short'],
  ['is some other zip', () => zipOf({ 'a.txt': 'a' }), 'has no wdc-backup.json'],
  [
    'has a changed file',
    () => changed('a note', 'A note'),
    'checksum of plugins/test.gone/notes.txt is wrong',
  ],
  ['has a changed index', () => changed('/old/', '/odd/'), 'wdc-backup.json cannot be read'],
  [
    'has a newer format',
    () => backupOf(FILES, { index: { format: 2, files: 'other' } }),
    'newer WebDev Console',
  ],
  ['is from a newer release', () => backupOf(FILES, { index: { wdcVersion: '0.3.0' } }), 'version 0.3.0'],
  [
    'has an unlisted entry',
    () => backupOf(FILES, { entries: { 'home/token': 'x' } }),
    'does not belong in it',
  ],
  ['lacks a listed file', () => changed(/home\/state/g, 'home/other'), 'state.json is missing'],
  ['leads out of the home', () => backupOf({ 'plugins/../../outside': 'x' }), 'It is damaged'],
  [
    'names a folder outside',
    () => backupOf(FILES, { index: { folders: ['plugins/../../outside'] } }),
    'may not write',
  ],
  ['has an absolute path', () => backupOf({ '/outside': 'x' }), 'may not write'],
  ['holds a token', () => backupOf({ token: 'x' }), 'may not write'],
  [
    'has a file below a file',
    () => backupOf({ 'plugins/a': 'x', 'plugins/a/b': 'x' }),
    'both a file and a folder',
  ],
  ['fails half way', () => backupOf({ ...FILES, [`plugins/${'x'.repeat(300)}`]: 'x' }), 'ENAMETOOLONG'],
  ['holds damaged state', () => backupOf({ ...FILES, 'sites.json': '{' }), 'sites.json'],
])('a backup that %s is refused, and leaves nothing', async (_, make, reason) => {
  const { folder, restore } = await restoring(make());
  await expect(restore()).rejects.toThrow(reason);
  expect(readdirSync(folder)).toEqual(['backup.zip']);
});

test('a folder in place of the backup is refused', async () => {
  const folder = await scratchFolder();
  const options = {
    file: folder,
    home: join(folder, 'home'),
    packageRoot: ROOT,
    version: '0.2.0',
    moves: [],
  };
  await expect(restoreBackup({ ...options, signal: new AbortController().signal })).rejects.toThrow(
    `${folder} was not restored. It is a folder. Name the file that \`wdc backup\` wrote.`,
  );
});

test.skipIf(process.getuid?.() === 0)('a backup that the user may not read is refused', async () => {
  const { folder, restore } = await restoring(backupOf());
  chmodSync(join(folder, 'backup.zip'), 0);
  await expect(restore()).rejects.toThrow('You may not read it.');
});

test('a home that is not empty is refused, and stays as it is', async () => {
  const { home, restore } = await restoring(backupOf(), { 'state.json': 'mine' });
  await expect(restore()).rejects.toThrow('is not empty');
  expect(readdirSync(home)).toEqual(['state.json']);
  expect(readFileSync(join(home, 'state.json'), 'utf8')).toBe('mine');
});

test('a restore that was killed can be run again', async () => {
  const leftovers = { 'restore.unfinished': '', 'plugins/test.gone/notes.txt': 'a no', 'plugins/half/a': '' };
  const { home, restore } = await restoring(backupOf(), leftovers);
  expect((await restore()).missing).toEqual([
    expect.stringContaining('The plugin test.gone is not installed'),
  ]);
  expect(readdirSync(home).toSorted()).toEqual(['plugins', 'state.json']);
  expect(existsSync(join(home, 'plugins/half'))).toBe(false);
  const note = join(home, 'plugins/test.gone/notes.txt');
  expect([readFileSync(note, 'utf8'), statSync(note).mode & 0o777]).toEqual([
    FILES['plugins/test.gone/notes.txt'],
    0o600,
  ]);
});

test('a restore names each line where a path without quotes has gained a space', async () => {
  const config = 'plugins/test.gone/custom.conf';
  const files = { ...FILES, [config]: 'root "/old/.wdc/www";\naccess_log /old/.wdc/mine.log;\n' };
  const { home, restore } = await restoring(backupOf(files), {}, 'new home');
  expect((await restore()).warnings).toEqual([
    `${join(home, config)}, line 2 now names a path with a space. Check whether it needs quotes.`,
  ]);
  const withoutSpace = await restoring(backupOf(files));
  expect((await withoutSpace.restore()).warnings).toEqual([]);
});

test.each([
  ['root /home/a/.wdc/plugins;', 'root /new/$&/plugins;'],
  ['PATH=/bin:/home/a/code:/home/a', 'PATH=/bin:/home/a/b/code:/home/a/b'],
  ['/home/ab /home/a-2 /mnt/home/a /home/aé', '/home/ab /home/a-2 /mnt/home/a /home/aé'],
  ['cd /home/a && ls "/home/a" \'/home/a/c d\'', 'cd /home/a/b && ls "/home/a/b" \'/home/a/b/c d\''],
  ['"/home/a:/bin" "cd \\"/home/a\\""', '"/home/a/b:/bin" "cd \\"/home/a/b\\""'],
])('%s is relocated to %s', (text, expected) => {
  const moves = [
    { from: '/home/a', to: '/home/a/b' },
    { from: '/home/a/.wdc', to: '/new/$&' },
  ];
  expect(relocateText(text, moves)).toBe(expected);
});

test.each([
  '"/home/a copy/shop"',
  "'/home/a (old)'",
  '"/home/a&b"',
  'cd /home/a\\ copy',
  '/home/a\u0301',
  '"/mnt/disk (2)/home/a"',
])('%s is another folder than /home/a, and stays', (text) => {
  expect(relocateText(text, [{ from: '/home/a', to: '/new' }])).toBe(text);
});

test('a path with quotes keeps a JSON file valid', () => {
  const content = Buffer.from(JSON.stringify({ root: '/a "b"/c' }));
  const relocated = relocateFile('state.json', content, [{ from: '/a "b"', to: '/d\\"e"' }]);
  expect(JSON.parse(relocated.toString())).toEqual({ root: '/d\\"e"/c' });
});
