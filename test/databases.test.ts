import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../scripts/programs.mjs';
import { Bench, SERVERS } from '../src/sdk/database/fixtures/servers.ts';
import { needs, run, until } from './support/index.ts';

const AWKWARD_NAMES = [
  `a'b"c\`d\\e; -- :x $(y) %_\\`,
  '--help',
  '..',
  ' Zoë/../été\t1\n\\q\n2',
  'dbname=postgres',
  'postgres://x',
];
const NOTES = "CREATE TABLE notes (note text);\nINSERT INTO notes VALUES ('Zoë');\n";
const done = { state: 'done' };
const failed = (text) => ({ state: 'failed', message: expect.stringContaining(text) });

describe.each(SERVERS)('$id', (server) => {
  const bench = new Bench(server);
  const { daemon } = bench;
  const pick = (mariadb, postgres) => (server.id === 'postgres' ? postgres : mariadb);
  const FUNCTION = `CREATE FUNCTION seven() RETURNS int ${pick('RETURN 7', "AS 'SELECT 7' LANGUAGE sql")}`;

  beforeEach(({ skip }) => void needs(server.program, skip));
  beforeAll(async () => {
    if (!findProgram(server.program)) return;
    await bench.open();
    await bench.enable();
  }, 180_000);
  afterAll(() => bench.dataDir && bench.dispose());

  test('the connection details work, and nothing works without the password', async () => {
    await bench.create('my shop');
    const { url, env } = await bench.get('/connection', { database: 'my shop' });
    const { port, password } = new URL(url);
    expect(url).toBe(
      `${pick('mysql://root', 'postgresql://postgres')}:${password}@127.0.0.1:${port}/my%20shop`,
    );
    expect(env.split('\n')).toEqual(
      expect.arrayContaining([`DATABASE_URL=${url}`, "DB_DATABASE='my shop'", `DB_PASSWORD=${password}`]),
    );
    expect(await bench.sql('my shop', 'SELECT 7')).toBe('7');
    expect(await bench.sql(undefined, pick('SELECT @@bind_address', 'SHOW listen_addresses'))).toBe(
      '127.0.0.1',
    );

    const { command, args } = await bench.client();
    const refused = await run(command, [...args, pick('-e', '-c'), 'SELECT 1'], { env: {} });
    expect(refused.stderr).toMatch(/Access denied|no password supplied/);
  });

  test.for(AWKWARD_NAMES)('the name %j stays data through create, drop and restore', async (name) => {
    const before = await bench.names();
    await bench.seed(name, 'Zoë 🐘');
    await bench.sql(name, FUNCTION);
    const listed = await bench.get('/databases');
    expect(listed.filter((each) => !before.includes(each.name))).toEqual([
      { name, sizeBytes: expect.any(Number) },
    ]);
    expect(listed.find((each) => each.name === name).sizeBytes).toBeGreaterThan(0);

    expect(await bench.drop(name)).toMatchObject(done);
    expect(await bench.names()).toEqual(before);
    const [dump] = await bench.dumpsOf(name);
    expect(dump).toMatchObject({ origin: 'before drop', file: expect.stringMatching(/^\w[\w-]*\.sql$/) });
    expect(await bench.restore(dump.file, name)).toMatchObject(done);
    expect(await bench.sql(name, 'SELECT concat(note, seven()) FROM notes')).toBe('Zoë 🐘7');
  });

  test('names that differ only in case or accents are different databases', async () => {
    await bench.seed('cafe', 'plain');
    await bench.create('Café');
    expect(await bench.drop('Café')).toMatchObject(done);
    expect(await bench.noteIn('cafe')).toBe('plain');
  });

  test('a name that is taken, reserved or impossible is refused at its field', async () => {
    await bench.create('taken');
    const before = await bench.names();
    const system = pick('mysql', 'template1');
    for (const name of [
      'taken',
      system,
      '',
      7,
      'a\0b',
      '\uD800',
      'x'.repeat(65),
      pick('end ', 'é'.repeat(32)),
    ]) {
      const { status, body } = await bench.request('POST', '/databases', {}, { name });
      expect([name, status, body.fields]).toEqual([
        name,
        name === 'taken' ? 409 : 400,
        { name: body.message },
      ]);
    }
    for (const name of [system, 'missing'])
      expect((await bench.request('DELETE', '/databases', { name })).status).toBe(404);
    expect(await bench.names()).toEqual(before);
  });

  test('a drop is refused if its dump fails, and so is a restore over data', async () => {
    await bench.seed('precious', 'kept');
    const { file } = await bench.upload('other.sql', NOTES);
    await bench.make('dump', 'fail');
    expect(await bench.drop('precious')).toMatchObject(
      failed('was not dropped, because it could not be dumped'),
    );
    expect(await bench.restore(file, 'precious')).toMatchObject(failed('told to fail'));
    expect(await bench.noteIn('precious')).toBe('kept');
    expect(
      (await readdir(join(bench.dataDir, 'dumps'))).filter((name) => /partial|precious/.test(name)),
    ).toEqual([]);
  });

  test('a dump under way reports its size, is not listed, and keeps other tasks off its database', async () => {
    await bench.seed('slow', 'x');
    const release = await bench.make('dump', 'hold');
    const answer = await bench.request('POST', '/databases/dump', { name: 'slow' });
    await until(() =>
      bench.stream.of('progress').some(({ message }) => /^Dumping "slow": [1-9]/.test(message)),
    );
    expect(await bench.dumpsOf('slow')).toEqual([]);
    expect((await bench.request('DELETE', '/databases', { name: 'slow' })).body.error).toBe('busy');
    await release();
    expect(await bench.outcomeOf(answer)).toMatchObject(done);
    expect(await bench.dumpsOf('slow')).toHaveLength(1);
  });

  test('a restore replaces a database, keeps its collation, and dumps it first', async () => {
    const collation = pick(
      'SELECT @@collation_database',
      'SELECT datcollate FROM pg_database WHERE datname = current_database()',
    );
    await bench.sql(
      undefined,
      `CREATE DATABASE live ${pick('COLLATE utf8mb4_bin', "TEMPLATE template0 LOCALE 'C'")}`,
    );
    await bench.sql('live', 'CREATE TABLE old (n int); INSERT INTO old VALUES (1)');
    const { file } = await bench.upload('notes.sql', NOTES);
    const outcome = await bench.restore(file, 'live');
    const [kept] = await bench.dumpsOf('live');
    expect(outcome).toMatchObject({ ...done, message: expect.stringContaining(kept.file) });
    expect(await bench.noteIn('live')).toBe('Zoë');
    expect(await bench.sql('live', collation)).toBe(pick('utf8mb4_bin', 'C'));
    await expect(bench.sql('live', 'SELECT n FROM old')).rejects.toThrow(/exist/);
    expect(await bench.restore(kept.file, 'live')).toMatchObject(done);
    expect(await bench.sql('live', 'SELECT n FROM old')).toBe('1');
  });

  test('a dump carries views, routines and binary values into a database of another name', async () => {
    await bench.create('rich');
    await bench.sql(
      'rich',
      `CREATE TABLE files (body ${pick('blob', 'bytea')}); INSERT INTO files VALUES (${pick("x'000d0aff27'", "'\\x000d0aff27'")});
       CREATE VIEW shown AS SELECT ${pick('lower(hex(body))', "encode(body, 'hex')")} AS hex FROM files;
       ${FUNCTION}`,
    );
    await bench.drop('rich');
    expect(await bench.restore((await bench.dumpsOf('rich'))[0].file, 'copy')).toMatchObject(done);
    expect(await bench.sql('copy', 'SELECT concat(hex, seven()) FROM shown')).toBe('000d0aff277');
  });

  test('a bad dump is refused with its cause, and leaves everything as it was', async () => {
    await bench.seed('safe', 'untouched');
    await bench.dump('safe');
    const whole = await readFile(join(bench.dataDir, 'dumps', (await bench.dumpsOf('safe'))[0].file));
    const before = await bench.names();
    for (const [content, cause] of [
      [`${NOTES}NONSENSE;\n`, 'has been put back as it was'],
      [whole.subarray(0, whole.indexOf('untouched')), 'cut short'],
      [gzipSync(whole).subarray(0, -20), 'unexpected end of file'],
      [Buffer.from('PK\x03\x04\0\0'), 'not SQL'],
      [`SELECT 1;\n${pick('USE `other`;', '\\connect other')}\n${NOTES}`, 'line 2'],
    ]) {
      expect(await bench.restore((await bench.upload('bad.sql', content)).file, 'safe')).toMatchObject(
        failed(cause),
      );
      expect(await bench.noteIn('safe')).toBe('untouched');
    }
    expect(await bench.restore('bad.sql', 'fresh')).toMatchObject(failed('NONSENSE'));
    expect(await bench.names()).toEqual(before);
  });

  test('an upload is restored whether it is packed, or was saved on Windows', async () => {
    await bench.seed('source', 'Zoë');
    await bench.sql('source', FUNCTION);
    await bench.dump('source');
    const text = await readFile(
      join(bench.dataDir, 'dumps', (await bench.dumpsOf('source'))[0].file),
      'utf8',
    );
    const windows = `\uFEFF${text.replaceAll('\n', '\r\n')}`;
    const forms = [gzipSync(text), windows, Buffer.from(windows, 'utf16le')];
    if (server.id === 'postgres') {
      const { url } = await bench.get('/connection', { database: 'source' });
      forms.push((await run(server.pathOf('pg_dump'), ['-Fc', url], { encoding: 'buffer', env: {} })).stdout);
    }
    for (const [n, content] of forms.entries()) {
      expect(await bench.restore((await bench.upload('form', content)).file, `form${n}`)).toMatchObject(done);
      expect(await bench.noteIn(`form${n}`)).toBe('Zoë');
    }
  });

  test('dumps are uploaded, downloaded and deleted within their folder, and never overwritten', async () => {
    const content = Buffer.alloc(3_000_000, 'abc\xff', 'latin1');
    expect(await bench.upload('../Zoë "1".sql.gz', content)).toMatchObject({
      status: 201,
      file: 'Zoe-1.sql.gz',
    });
    expect(await bench.upload('../Zoë "1".sql.gz', 'x')).toMatchObject({ file: 'Zoe-1-2.sql.gz' });
    expect(await bench.upload('empty.sql', '')).toMatchObject({ status: 400 });

    const file = 'Zoe-1.sql.gz';
    const response = await daemon.fetch(bench.path('/dumps/download', { file }));
    expect(response.headers.get('content-disposition')).toContain(file);
    expect(content.equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
    expect((await bench.request('DELETE', '/dumps', { file })).status).toBe(204);
    for (const gone of [file, 'empty.sql', '../data/wdc-login.json', '..', 'a\0'])
      expect((await bench.request('GET', '/dumps/download', { file: gone })).status).toBe(404);
  });

  test("the chart counts an application's connection and queries, and none of the console's", async () => {
    const samples = () =>
      bench.stream
        .of('metrics')
        .flatMap(({ services }) => services.filter(({ serviceId }) => serviceId === server.id))
        .map(({ values }) => values);
    const shells = async () => (await readFile(join(bench.bin, 'calls'), 'utf8')).split('\n').length;
    const [start, shellsBefore] = [samples().length, await shells()];
    await until(async () => {
      await bench.names();
      const last = samples().slice(start).slice(-3);
      return last.length === 3 && last.every((each) => each.connections === 0 && each.queriesPerSecond === 0);
    }, 'three idle samples in a row');
    expect(await shells()).toBe(shellsBefore);

    const { command, args, env } = await bench.client();
    const application = spawn(command, args, { env, stdio: ['pipe', 'ignore', 'inherit'] });
    onTestFinished(() => once(application.stdin.end() && application, 'close'));
    await until(() => {
      application.stdin.write('SELECT count(*) FROM information_schema.schemata;\n'.repeat(5));
      const { connections, queriesPerSecond } = samples().at(-1);
      return connections === 1 && queriesPerSecond > 10;
    }, 'a busy sample');
  });

  test('the config is checked by the server, refused with its line, and applied', async () => {
    const [custom, generated] = (await daemon.get(`${bench.service}/config`)).files;
    expect(generated).toMatchObject({ readOnly: true, content: expect.stringContaining(custom.name) });
    const save = (line) =>
      daemon.request('POST', `${bench.service}/config`, {
        ...custom,
        content: `${pick('[mysqld]', '')}\n# Zoë\n${line}\nmax_connections = 77\n`,
      });
    for (const [line, cause] of [
      ['no_such_thing = 1', 'no_such_thing'],
      [pick('sql_mode = sideways', 'wal_level = sideways'), 'sideways'],
      [pick('[broken', "work_mem = '1MB"), custom.name],
      [pick('innodb_buffer_pool_size = 12q', 'shared_buffers = 12q'), '12q'],
      ['Port = 1', 'Change the port'],
    ]) {
      expect((await save(line)).body).toMatchObject({ line: 3, message: expect.stringContaining(cause) });
    }
    expect((await save('')).status).toBe(200);
    expect(await bench.sql(undefined, pick('SELECT @@max_connections', 'SHOW max_connections'))).toBe('77');
    expect((await readdir(bench.dataDir)).filter((name) => name.startsWith('.'))).toEqual([]);
  });

  test('after the password has been changed, the error says where to put the new one', async () => {
    const file = join(bench.dataDir, 'data', 'wdc-login.json');
    const { password } = (await bench.client()).url;
    const note = (value) => writeFile(file, JSON.stringify({ format: 1, password: value }));
    await note('outdated');
    onTestFinished(() => note(password));
    await daemon.post(`${bench.service}/restart`);
    expect((await bench.request('GET', '/databases')).body.message).toContain(`put the new one in ${file}`);
    await note(password);
    await expect.poll(() => bench.names()).toBeInstanceOf(Array);
  });

  test('the password is in no command line, log or event', async () => {
    await bench.seed('secret', 'x');
    await bench.drop('secret');
    const { password } = (await bench.client()).url;
    const calls = await readFile(join(bench.bin, 'calls'), 'utf8');
    for (const tool of ['server', 'init', 'dump', 'shell'])
      expect(calls).toMatch(RegExp(`^${server.tools[tool]} `, 'm'));
    const logs = [await daemon.logOf(server.id), await daemon.pluginLogOf(`wdc.${server.id}`), daemon.output];
    expect(password).toMatch(/^[\da-f]{32}$/);
    expect(JSON.stringify([calls, logs, bench.stream.events])).not.toContain(password);
  });
});
