import { join } from 'node:path';
import * as z from 'zod';
import { DEFAULT_PLUGIN_HEAP_MEGABYTES } from '../../protocol/home.ts';
import { JsonFile } from './json-file.ts';

const count = (fallback: number) => z.number().int().min(1).max(2_000_000_000).default(fallback);

const limitsSchema = z.strictObject({
  logs: z.strictObject({ maxMegabytes: count(256), maxDays: count(14) }).prefault({}),
  plugins: z
    .strictObject({
      startTimeoutMs: count(15_000),
      stopTimeoutMs: count(5000),
      unresponsiveMs: count(10_000),
      unloadAfterMs: count(30_000),
      heapMegabytes: count(DEFAULT_PLUGIN_HEAP_MEGABYTES),
      memoryMegabytes: count(1024),
      requestsPerMinute: count(6000),
    })
    .prefault({}),
  idle: z.strictObject({ afterMs: count(15_000), pollMs: count(10_000) }).prefault({}),
  restarts: z
    .strictObject({
      attempts: z.number().int().min(0).default(5),
      firstDelayMs: count(500),
      maxDelayMs: count(15_000),
      stableAfterMs: count(60_000),
      /** How long a service must stay up after a change of config or version that no readiness check covers. */
      trialMs: count(500),
    })
    .prefault({}),
});

export type Limits = z.infer<typeof limitsSchema>;

/** The user's `config.json`, which the daemon never writes. */
export async function readLimits(home: string): Promise<Limits> {
  const path = join(home, 'config.json');
  return (await JsonFile.read(path, path, 64))?.parse(limitsSchema) ?? limitsSchema.parse({});
}
