import { access, constants, open, readFile, stat, type FileHandle } from 'node:fs/promises';
import { codeOf, messageOf } from '../../sdk/index.ts';

/** Room for the block lists of ad blockers. */
const MAX_MEGABYTES = 16;

export async function readHosts(path: string): Promise<Buffer> {
  const info = await stat(path).catch((error: unknown) => {
    throw codeOf(error) === 'ENOENT'
      ? new Error('it does not exist. Check its path in the settings.')
      : error;
  });
  if (!info.isFile()) throw new Error('it is not a file. Check its path in the settings.');
  if (info.size > MAX_MEGABYTES * 1024 * 1024) throw new Error(`it is larger than ${MAX_MEGABYTES} MB.`);
  return readFile(path);
}

export const mayWrite = (path: string): Promise<boolean> =>
  access(path, constants.W_OK).then(
    () => true,
    () => false,
  );

/** Cuts the file only afterwards, so that no resolver finds it empty. */
async function fill(file: FileHandle, bytes: Buffer): Promise<void> {
  for (let at = 0; at < bytes.length;)
    at += (await file.write(bytes, at, bytes.length - at, at)).bytesWritten;
  await file.truncate(bytes.length);
  await file.sync();
}

/**
 * Writes into the file itself. A rename would fail on a bind mount, as in containers, would need the right to write
 * to the folder, and would lose the owner, ACLs and labels.
 */
export async function overwrite(path: string, current: Buffer, wanted: Buffer): Promise<void> {
  const file = await open(path, 'r+');
  try {
    if (!current.equals(await file.readFile()))
      throw new Error('another program has just changed it. Try again.');
    await fill(file, wanted).catch(async (cause: unknown) => {
      const outcome = await fill(file, current).then(
        () => 'Its old content is back.',
        () => 'Restore it from the latest backup.',
      );
      throw new Error(`${messageOf(cause)}. ${outcome}`, { cause });
    });
  } finally {
    await file.close();
  }
}
