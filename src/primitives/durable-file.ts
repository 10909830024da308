import { constants } from 'node:fs';
import { open, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { messageOf } from './errors.ts';

const { O_CREAT, O_SYNC, O_TRUNC, O_WRONLY } = constants;

/**
 * Node's permission model denies fsync, so under it each write waits for the disk instead. Elsewhere fsync is the
 * better choice, because on macOS only that also empties the drive's own cache.
 */
const SYNCED = 'permission' in process ? { flag: O_WRONLY | O_CREAT | O_TRUNC | O_SYNC } : { flush: true };

/**
 * Replaces a file whole or not at all. When this resolves, the new content survives a power cut. In a plugin without
 * the `process` permission, Node 26 cannot sync the folder, so a power cut in the next seconds may bring back the old
 * content. Calls for one path must not overlap. Fails with the code `write-failed`.
 */
export function writeDurably(path: string, content: string | Uint8Array, mode = 0o600): Promise<void> {
  return replace(path, async (temporary) => {
    await writeFile(temporary, content, { mode, ...SYNCED });
    await rename(temporary, path);
    const folder = await open(dirname(path));
    // The permission model and some file systems refuse this. The rename is atomic all the same.
    await folder.sync().catch(() => {});
    await folder.close();
  });
}

/** Like `writeDurably`, but it does not wait for the disk. It is for a file that means nothing after a power cut. */
export function writeAtomically(path: string, content: string): Promise<void> {
  return replace(path, async (temporary) => {
    await writeFile(temporary, content, { mode: 0o600 });
    await rename(temporary, path);
  });
}

async function replace(path: string, write: (temporary: string) => Promise<void>): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path)}.wdc-tmp`);
  try {
    await write(temporary);
  } catch (cause) {
    await rm(temporary, { force: true }).catch(() => {});
    const message = `${path} could not be written: ${messageOf(cause)}. Check the free disk space and the folder's permissions.`;
    throw Object.assign(new Error(message, { cause }), { code: 'write-failed' });
  }
}
