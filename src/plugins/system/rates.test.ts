import { cpus } from 'node:os';
import { expect, test } from 'vitest';
import { scratchFolder, until } from '../../../test/support/index.ts';
import { readCounters } from './counters.ts';
import { diskSpaceAt } from './disk.ts';
import { seriesFor } from './meter.ts';
import { ratesBetween } from './rates.ts';

async function reading(atMs, { cpu = '0 0 0 0', interfaces = {} }) {
  const rows = Object.entries(interfaces).map(
    ([name, [received, sent]]) => `${name.padStart(6)}:${received} 1 0 0 0 0 0 0 ${sent} 1 0 0 0 0 0 0\n`,
  );
  const proc = await scratchFolder({
    stat: `cpu  ${cpu}\ncpu0 0\ncpu1 0\ncpu2 0\ncpu3 0\nintr 5\n`,
    'net/dev': `Inter-|   Receive |  Transmit\n face |bytes packets|bytes packets\n${rows.join('')}`,
  });
  return { ...readCounters(proc), atMs };
}

test('CPU is counted in cores, without I/O waits and with guest time only once', async () => {
  const before = await reading(0, { cpu: '100 0 100 1000 0 0 0 0 0 0' });
  const after = await reading(1000, { cpu: '160 10 120 1200 100 5 5 0 50 0' });
  expect(ratesBetween(before, after).cpu).toBe(1);
});

test('traffic is per second, over real interfaces only', async () => {
  const names = ['eth0', 'wlp3s0', 'lo', 'docker0', 'veth12ab', 'wg0', 'eth0.7'];
  const all = (totals) => ({ interfaces: Object.fromEntries(names.map((name) => [name, totals])) });
  expect(
    ratesBetween(await reading(0, all([100, 100])), await reading(2000, all([1100, 400]))),
  ).toMatchObject({
    networkIn: 1000,
    networkOut: 300,
  });
});

test('an interface that appears, goes or is reset makes no spike', async () => {
  const before = await reading(0, { interfaces: { eth0: [0, 0], eth1: [9e9, 9e9], usb0: [9e9, 9e9] } });
  const after = await reading(1000, { interfaces: { eth0: [7, 3], eth1: [1, 1], wlan0: [5e9, 5e9] } });
  expect(ratesBetween(before, after)).toMatchObject({ networkIn: 7, networkOut: 3 });
});

test('two readings of the same moment give no rates', async () => {
  const same = await reading(0, {});
  expect(ratesBetween(same, same)).toEqual({});
});

test('without /proc, CPU is still measured and the network series are left out', async () => {
  const empty = await scratchFolder();
  const before = readCounters(empty);
  const rates = await until(() => {
    const soFar = ratesBetween(before, readCounters(empty));
    return soFar.cpu > 0 && soFar;
  });
  expect(rates.cpu).toBeLessThanOrEqual(cpus().length);
  expect([rates.networkIn, rates.networkOut]).toEqual([undefined, undefined]);
  expect(seriesFor(before).map(({ key }) => key)).toEqual(['load', 'diskUsed']);
});

test('a folder that is gone has no disk space', async () => {
  expect(diskSpaceAt(`${await scratchFolder()}/gone`)).toBeUndefined();
});
