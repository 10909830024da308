import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../sdk/index.ts';
import { CUSTOM_FILE } from './config.ts';
import { parseDirectives } from './directives.ts';

/** The `requirepass` of the user's file. As in Redis, the last one counts and an empty one means none. */
export async function readPassword(dataDir: string): Promise<Buffer | undefined> {
  const config = await readFile(join(dataDir, CUSTOM_FILE)).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return Buffer.alloc(0);
    throw error;
  });
  const password = parseDirectives(config).findLast(({ name }) => name === 'requirepass')?.args[0];
  return password?.length ? password : undefined;
}
