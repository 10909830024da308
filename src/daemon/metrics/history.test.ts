import { appendFile, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { downsample, MetricsHistory } from './history.ts';

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const START = Date.UTC(2025, 0, 1);
const peakOf = (points) => Math.max(...points.map(([, { cpu }]) => cpu));

test('each step holds the peak of its samples, and a step without samples is left out', () => {
  const sample = fc.tuple(fc.nat(10_000), fc.record({ cpu: fc.integer() }));
  fc.assert(
    fc.property(fc.array(sample), fc.integer({ min: 1, max: 3000 }), (samples, step) => {
      const startOf = ([time]) => time - (time % step);
      const starts = [...new Set(samples.map(startOf))].toSorted((a, b) => a - b);
      expect(downsample(samples, step)).toEqual(
        starts.map((start) => [start, { cpu: peakOf(samples.filter((each) => startOf(each) === start)) }]),
      );
    }),
    { seed: 1 },
  );
});

test('over weeks, the files stop growing, and a spike of one second shows in every range', async () => {
  const folder = await scratchFolder();
  const history = new MetricsHistory(folder);
  const sizes = [];
  const end = START + 20 * DAY;
  for (let now = START + 5 * MINUTE; now <= end; now += 5 * MINUTE) {
    if (now === end) history.add('web', [end - 2 * MINUTE, { cpu: 99 }]);
    history.add('web', [now - SECOND, { cpu: 1 }]);
    if (now % (12 * HOUR) !== 0) continue;
    await history.flush(now);
    await history.prune(now);
    if (now % (10 * DAY) !== START % (10 * DAY)) continue;
    const files = await Promise.all(
      (await readdir(join(folder, 'web'))).map((name) => stat(join(folder, 'web', name))),
    );
    sizes.push(files.reduce((sum, { size }) => sum + size, 0));
  }
  expect(sizes[1] / sizes[0]).toBeCloseTo(1, 1);

  for (const range of [5 * MINUTE, HOUR, DAY, 7 * DAY]) {
    const { points, stepMs } = await history.read('web', end - range, end, 100, end);
    expect([peakOf(points), points.length <= 101]).toEqual([99, true]);
    expect(points[0][0] - (end - range)).toBeLessThanOrEqual(Math.max(stepMs, 5 * MINUTE));
  }
  await history.prune(end + 9 * DAY);
  expect(await readdir(folder)).toEqual([]);
});

test('what a killed daemon had not merged into the longer ranges still shows in them, days later', async () => {
  const folder = await scratchFolder();
  const killed = new MetricsHistory(folder);
  killed.add('web', [START + SECOND, { cpu: 99 }]);
  await killed.flush(START + 15 * SECOND);

  const next = new MetricsHistory(folder);
  for (const [later, range] of [
    [MINUTE, DAY],
    [HOUR, DAY],
    [3 * HOUR, DAY],
    [2 * DAY, 7 * DAY],
  ]) {
    const now = START + later;
    await next.prune(now);
    expect(peakOf((await next.read('web', now - range, now, 720, now)).points)).toBe(99);
  }
});

test('a torn line costs one point', async () => {
  const folder = await scratchFolder();
  const history = new MetricsHistory(folder);
  for (const cpu of [1, 2]) {
    history.add('web', [START + cpu * SECOND, { cpu }]);
    await history.flush(Infinity);
    await appendFile(join(folder, 'web', `1000-${START}.jsonl`), '\n[17356');
  }
  const { points } = await history.read('web', START, START + MINUTE, 720, START + MINUTE);
  expect(points.map(([, { cpu }]) => cpu)).toEqual([1, 2]);
});
