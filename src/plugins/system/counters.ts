import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';

/** Time since boot, summed over all cores. Only the ratio matters, so the unit is the source's own. */
export interface CpuTime {
  busy: number;
  idle: number;
  cores: number;
}

/** Bytes since the interface came up. */
export interface Traffic {
  received: number;
  sent: number;
}

/** The kernel's running totals at one moment. */
export interface Counters {
  atMs: number;
  cpu: CpuTime;
  /** By interface. Unknown without /proc. */
  network: Map<string, Traffic> | undefined;
}

/** Their traffic stays on this machine, or also crosses a real interface and would count twice. */
const VIRTUAL_INTERFACE =
  /^(lo$|veth|docker|br-|br\d|virbr|vnet|cni|podman|ifb|tun|tap|wg|tailscale|bond)|\./;

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const numbersIn = (text: string): number[] => text.trim().split(/\s+/).map(Number);

export function readCounters(procFolder = '/proc'): Counters {
  const stat = readIfPossible(join(procFolder, 'stat'));
  const devices = readIfPossible(join(procFolder, 'net/dev'));
  return {
    atMs: performance.now(),
    cpu: parseCpuTime(stat ?? '') ?? portableCpuTime(),
    network: devices === undefined ? undefined : parseTraffic(devices),
  };
}

function readIfPossible(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}

function parseCpuTime(stat: string): CpuTime | undefined {
  const totals = /^cpu +([\d ]+)$/m.exec(stat)?.[1];
  if (!totals) return undefined;
  // The two columns after these are guest time, which user time already includes.
  const [user = 0, nice = 0, system = 0, idle = 0, ioWait = 0, irq = 0, softIrq = 0, stolen = 0] =
    numbersIn(totals);
  return {
    busy: sum([user, nice, system, irq, softIrq]),
    idle: sum([idle, ioWait, stolen]),
    cores: stat.match(/^cpu\d/gm)?.length ?? 1,
  };
}

/** Second choice, because on Linux `cpus()` also reads every core's model and clock speed. */
function portableCpuTime(): CpuTime {
  const cores = cpus().map(({ times }) => times);
  return {
    busy: sum(cores.map(({ user, nice, sys, irq }) => user + nice + sys + irq)),
    idle: sum(cores.map(({ idle }) => idle)),
    cores: cores.length,
  };
}

function parseTraffic(devices: string): Map<string, Traffic> {
  const traffic = new Map<string, Traffic>();
  for (const [, name = '', columns = ''] of devices.matchAll(/^ *(\S+):([\d ]+)$/gm)) {
    // Eight columns describe what was received, and the next eight what was sent.
    const { 0: received = 0, 8: sent = 0 } = numbersIn(columns);
    if (!VIRTUAL_INTERFACE.test(name)) traffic.set(name, { received, sent });
  }
  return traffic;
}
