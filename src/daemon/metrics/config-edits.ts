import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Service } from '../services/service.ts';

/** Reaches back past a plugin's last look at its files, and past the rounding of their times. */
const MARGIN_MS = 5000;

function changeTimeOf(path: string): number {
  try {
    return statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0;
  } catch {
    return 0;
  }
}

/** Whether one of the user's config files for a service has been saved since about `time`, in whatever editor. */
export function wasEditedSince({ spec, owner }: Service, time: number): boolean {
  return spec.configFiles.some(({ name, readOnly }) => {
    const changedAt = readOnly ? 0 : changeTimeOf(join(owner.dataDir, name));
    return changedAt > time - MARGIN_MS && changedAt <= Date.now();
  });
}
