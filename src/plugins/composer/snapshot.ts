import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../sdk/index.ts';

const contentOf = (path: string): Promise<Buffer | undefined> =>
  readFile(path).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  });

/**
 * Composer takes back its edits when it fails, but cannot when it is killed. This resolves to the way to do it then.
 * What that replaces is copied to `keepIn`, as it may hold an edit that the user made during the run.
 */
export async function snapshot(
  projectRoot: string,
  names: string[],
  keepIn: string,
): Promise<() => Promise<void>> {
  const contents = await Promise.all(names.map((name) => contentOf(join(projectRoot, name))));
  return async () => {
    for (const [n, name] of names.entries()) {
      const path = join(projectRoot, name);
      const [before, now] = [contents[n], await contentOf(path)];
      if (now && before?.equals(now)) continue;
      await mkdir(keepIn, { recursive: true });
      if (now) await writeFile(join(keepIn, name), now);
      await (before ? writeFile(path, before) : rm(path, { force: true }));
    }
  };
}
