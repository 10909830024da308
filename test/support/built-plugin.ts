import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ROOT } from './run.ts';

/**
 * The last arguments of `install` or `running`, for a copy of a bundled plugin whose process a test has to alter.
 * The entry, a fixture, imports the real one as `./built.mjs`.
 */
export async function wrapBuilt(name, entryUrl) {
  const folder = join(ROOT, 'dist/plugins', name);
  const { id: _, ...manifest } = JSON.parse(await readFile(join(folder, 'plugin.json'), 'utf8'));
  return [
    await readFile(entryUrl, 'utf8'),
    manifest,
    { 'built.mjs': await readFile(join(folder, 'index.mjs')) },
  ];
}
