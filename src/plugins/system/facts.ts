import { cpus, hostname, machine, release, totalmem, type, uptime } from 'node:os';
import type { Field } from '../../sdk/index.ts';
import { diskSpaceAt } from './disk.ts';

export function machineFacts(diskFolder: string) {
  const cores = cpus();
  const disk = diskSpaceAt(diskFolder);
  return {
    hostname: hostname(),
    system: `${type()} ${release()}`,
    architecture: machine(),
    processor: cores[0]?.model.trim() ?? null,
    cores: cores.length,
    memoryBytes: totalmem(),
    diskBytes: disk?.totalBytes ?? null,
    diskFreeBytes: disk?.freeBytes ?? null,
    uptimeSeconds: Math.floor(uptime()),
    node: process.versions.node,
  };
}

export const FACT_FIELDS: (Field & { key: keyof ReturnType<typeof machineFacts> })[] = [
  { key: 'hostname', label: 'Host name', copy: true },
  { key: 'system', label: 'System' },
  { key: 'architecture', label: 'Architecture' },
  { key: 'processor', label: 'Processor' },
  { key: 'cores', label: 'Cores', format: 'number' },
  { key: 'memoryBytes', label: 'Memory', format: 'bytes' },
  { key: 'diskBytes', label: 'Disk size', format: 'bytes' },
  { key: 'diskFreeBytes', label: 'Disk free', format: 'bytes' },
  { key: 'uptimeSeconds', label: 'Up for', format: 'duration' },
  { key: 'node', label: 'Node.js' },
];
