import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { LogWindow } from './log-window.ts';

const NO_FILTER = { q: '', regex: false, level: '', stream: '' };
const IDS = ['a', 'b'];

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** Logs in memory, whose answers take a moment to arrive. */
function storedLogs() {
  const logs = { a: [], b: [] };
  let clock = 0;
  return {
    logs,
    print(id, count) {
      const timestamp = new Date((clock += 10)).toISOString();
      const first = logs[id].length + 1;
      const lines = Array.from({ length: count }, (_, n) => ({
        seq: first + n,
        timestamp,
        stream: 'stdout',
        level: 'info',
        message: (first + n) % 3 === 0 ? 'needle' : 'hay',
      }));
      logs[id].push(...lines);
      return lines;
    },
    async fetch(id, { lines, before = Infinity, after, q = '' }) {
      const found = logs[id].filter(
        ({ seq, message }) => seq < before && seq > (after ?? 0) && message.includes(q),
      );
      await new Promise((resolve) => setTimeout(resolve, 20));
      return after === undefined ? found.slice(-lines) : found.slice(0, lines);
    },
  };
}

const step = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({
      print: fc.constantFrom(...IDS),
      count: fc.constantFrom(1, 7, 199, 200, 450, 2500),
      delivery: fc.constantFrom('all', 'twice', 'end', 'none'),
    }),
  },
  {
    weight: 3,
    arbitrary: fc.record({
      call: fc.constantFrom('hold', 'follow', 'loadOlder', 'loadNewer', 'catchUp', 'loadGap'),
    }),
  },
  { weight: 2, arbitrary: fc.record({ wait: fc.constantFrom(10, 25, 500) }) },
);

/** Between a log's first and last row, each line that matches is in exactly one row. */
function expectWhole(rows, logs, q) {
  expect(rows.length).toBeLessThanOrEqual(4000);
  for (const id of IDS) {
    const own = rows.filter(({ logId }) => logId === id);
    const faults = own
      .slice(1)
      .filter(
        ({ from }, n) =>
          from <= own[n].to || logs[id].slice(own[n].to, from - 1).some(({ message }) => message.includes(q)),
      );
    expect(faults).toEqual([]);
  }
}

test('whatever is printed, lost, repeated and paged, no line is doubled or silently missing', async () => {
  const property = fc.asyncProperty(
    fc.constantFrom('', 'needle'),
    fc.array(step, { minLength: 8, maxLength: 25 }),
    async (q, steps) => {
      const { logs, print, fetch } = storedLogs();
      const window = new LogWindow(IDS, { ...NO_FILTER, q }, fetch);
      const rows = () => window.store.getState().rows;
      print('a', 700);
      void window.open();
      for (const { print: id, count, delivery, call, wait } of steps) {
        if (id) {
          const lines = print(id, count);
          const batches = { all: [lines], twice: [lines, lines], end: [lines.slice(-3)], none: [] }[delivery];
          for (const batch of batches) window.receive(id, batch);
        } else if (call) {
          const gap = rows().find(({ line }) => !line);
          if (call !== 'loadGap' || gap) void window[call](gap);
        }
        await vi.advanceTimersByTimeAsync(wait ?? 0);
        expectWhole(rows(), logs, q);
      }

      for (const call of ['follow', 'follow', 'catchUp']) {
        await vi.advanceTimersByTimeAsync(2000);
        void window[call]();
      }
      await vi.advanceTimersByTimeAsync(2000);
      expectWhole(rows(), logs, q);
      const newest = IDS.flatMap(
        (id) => logs[id].findLast(({ message }) => message.includes(q)) ?? [],
      ).toSorted((x, y) => x.timestamp.localeCompare(y.timestamp));
      expect(rows().at(-1).line).toEqual(newest.at(-1));
      window.close();
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 150 });
});

test('paging back through merged logs gives every line in the order of time', async () => {
  const { print, fetch } = storedLogs();
  const printed = [450, 3, 260, 700, 1, 30].flatMap((count, n) => print(IDS[n % 2], count));
  const window = new LogWindow(IDS, NO_FILTER, fetch);
  void window.open();
  await vi.advanceTimersByTimeAsync(200);
  window.hold();
  for (let page = 0; page < 12; page++) {
    void window.loadOlder();
    await vi.advanceTimersByTimeAsync(50);
  }
  const { rows, hasOlder } = window.store.getState();
  expect(rows.map(({ line }) => line)).toEqual(printed);
  expect(hasOlder).toBe(false);
});

test('a gap whose lines are no longer stored says so', async () => {
  const { logs, print, fetch } = storedLogs();
  const window = new LogWindow(['a'], NO_FILTER, fetch);
  void window.open();
  await vi.advanceTimersByTimeAsync(200);
  window.receive('a', print('a', 1000).slice(-1));
  await vi.advanceTimersByTimeAsync(200);
  logs.a.splice(0, 997);
  void window.loadGap(window.store.getState().rows[0]);
  await vi.advanceTimersByTimeAsync(200);
  expect(window.store.getState().rows).toMatchObject([
    { from: 1, to: 997, lost: true },
    { from: 998 },
    { from: 999 },
    { from: 1000 },
  ]);
});
