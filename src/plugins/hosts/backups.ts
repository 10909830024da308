import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { writeDurably } from '../../sdk/index.ts';

/** Besides the first, which shows the file as it was before the console came. */
const KEPT = 10;

export const backupFolderOf = (dataDir: string): string => join(dataDir, 'backups');

/** Resolves to the path of a durable copy of these bytes. */
export async function backUp(dataDir: string, bytes: Buffer): Promise<string> {
  const folder = backupFolderOf(dataDir);
  await mkdir(folder, { recursive: true });
  const numbers = (await readdir(folder))
    .flatMap((name) => /^hosts\.(\d+)$/.exec(name)?.[1] ?? [])
    .map(Number)
    .toSorted((a, b) => a - b);
  const pathOf = (number: number) => join(folder, `hosts.${number}`);
  const last = numbers.at(-1) ?? 0;
  if (last > 0 && bytes.equals(await readFile(pathOf(last)))) return pathOf(last);

  await writeDurably(pathOf(last + 1), bytes);
  for (const old of numbers.slice(1, 1 - KEPT)) await rm(pathOf(old));
  return pathOf(last + 1);
}
