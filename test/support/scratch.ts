import { onTestFinished } from 'vitest';
import { makeFolder, removeFolder, writeTree } from './folders.ts';

/** A temporary folder that is removed when the current test ends. */
export async function scratchFolder(files = {}) {
  const folder = await makeFolder();
  onTestFinished(() => removeFolder(folder));
  await writeTree(folder, files);
  return folder;
}
