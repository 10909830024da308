import { mkdir, mkdtemp, realpath, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const makeFolder = async () => realpath(await mkdtemp(join(tmpdir(), 'wdc-test-')));

export const removeFolder = (folder) => rm(folder, { recursive: true, force: true });

/** Writes `{ 'a/b.txt': text | bytes | json }` below a folder. */
export async function writeTree(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    await mkdir(dirname(path), { recursive: true });
    await writeFile(
      path,
      typeof content === 'string' || content instanceof Uint8Array
        ? content
        : JSON.stringify(content, null, 2),
    );
  }
}
