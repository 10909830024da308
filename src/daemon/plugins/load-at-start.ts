// The head start imports this, so it must import little.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Manifest } from '../../protocol/manifest.ts';

/** Whether a plugin gets a process when the console starts. If not, it begins unloaded. */
export function loadsAtStart(
  { unloadWhenIdle, loadAtStart = true }: Pick<Manifest, 'unloadWhenIdle' | 'loadAtStart'>,
  dataDir: string,
): boolean {
  if (!unloadWhenIdle) return true;
  return typeof loadAtStart === 'boolean' ? loadAtStart : existsSync(join(dataDir, loadAtStart.ifStored));
}
