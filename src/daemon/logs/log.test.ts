import { readdirSync, rmSync, statSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { Log } from './log.ts';
import { searchLog } from './search.ts';

const DAY_MS = 86_400_000;
afterEach(() => void vi.useRealTimers());

/** A new segment begins every 4 kB. */
function open(folder) {
  const log = new Log(folder, { maxMegabytes: 1 / 32, maxDays: 3 });
  onTestFinished(() => log.close());
  return log;
}
const textsOf = async (log, query = {}) =>
  (await searchLog(log, { lines: 10_000, ...query })).map(({ message }) => message);

test('every query agrees with a filter over a plain list', async () => {
  const root = await scratchFolder();
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const write = fc.record({
    count: fc.integer({ min: 1, max: 30 }),
    stream: fc.constantFrom('stdout', 'stderr'),
    reopen: fc.boolean(),
  });
  const query = fc.record({
    lines: fc.integer({ min: 1, max: 300 }),
    before: maybe(fc.nat(700)),
    after: maybe(fc.nat(700)),
    q: maybe(fc.constantFrom('7', 'line 1', 'absent')),
    stream: maybe(fc.constant(['stderr'])),
  });
  let runs = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(write, { maxLength: 60, size: 'max' }),
      fc.array(query, { minLength: 5 }),
      async (writes, queries) => {
        const folder = join(root, String(runs++));
        let log = open(folder);
        const all = [];
        for (const { count, stream, reopen } of writes) {
          const lines = Array.from({ length: count }, (_, n) => all.length + n + 1).map((seq) => ({
            seq,
            stream,
            message: `line ${seq}`.padEnd(60),
          }));
          log.write(lines.map(({ message }) => message).join('\n'), stream);
          all.push(...lines);
          if (!reopen) continue;
          log.close();
          log = open(folder);
        }
        for (const each of queries) {
          const { lines, before = Infinity, after, q = '', stream } = each;
          const found = all
            .slice(log.firstSeq - 1)
            .filter(({ seq }) => seq < before && seq > (after ?? 0))
            .filter((line) => line.message.includes(q) && (!stream || stream.includes(line.stream)));
          expect(await searchLog(log, each)).toMatchObject(
            after === undefined ? found.slice(-lines) : found.slice(0, lines),
          );
        }
        log.close();
      },
    ),
    { seed: 1, numRuns: 40 },
  );
});

test.each(['log', 'idx'])('a .%s file that a crash tore loses its last chunk only', async (extension) => {
  const folder = await scratchFolder();
  const log = open(folder);
  for (const text of ['whole', 'torn']) log.write(text);
  const path = join(folder, `000000000001.${extension}`);
  truncateSync(path, statSync(path).size - 2);
  const reopened = open(folder);
  reopened.write('next');
  expect(await textsOf(reopened)).toEqual(['whole', 'next']);
});

test('old lines go even if the daemon never runs for a whole day, and the numbering carries on', async () => {
  const folder = await scratchFolder();
  vi.useFakeTimers({ toFake: ['Date'] });
  for (let day = 1; day <= 10; day++) {
    const log = open(folder);
    log.write(`day ${day}`);
    log.close();
    // The file system does not follow the faked clock.
    utimesSync(join(folder, readdirSync(folder).toSorted().at(-1)), new Date(), new Date());
    vi.setSystemTime(Date.now() + DAY_MS + 1000);
  }
  expect(await textsOf(open(folder))).toEqual(['day 9', 'day 10']);
  vi.setSystemTime(Date.now() + 10 * DAY_MS);
  expect([await textsOf(open(folder)), open(folder).lastSeq]).toEqual([[], 10]);
});

test.each([true, false])('deleted files cost only their own lines (open: %s)', async (isOpen) => {
  const folder = await scratchFolder();
  const log = open(folder);
  for (const text of ['first', 'second', 'third']) log.write(text.padEnd(5000));
  if (!isOpen) log.close();
  for (const name of readdirSync(folder).toSorted().slice(2)) rmSync(join(folder, name));
  if (!isOpen) expect(await textsOf(log, { until: new Date().toISOString() })).toHaveLength(1);
  log.write('fourth');
  log.tidy();
  for (const query of [{}, { after: 0 }])
    expect((await searchLog(log, query)).map(({ seq, message }) => `${seq} ${message.trim()}`)).toEqual([
      '1 first',
      '4 fourth',
    ]);
});
