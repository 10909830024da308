import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';

/** The address of a Unix socket holds 104 bytes on macOS, and 108 on Linux. */
const LONGEST = 100;

/**
 * A private place for a Unix socket, whose path any server's config can hold without quoting. That is the data
 * folder, unless its path is too long or has other characters than letters, digits and `/._-`.
 */
export function socketPath(dataDir: string, name: string): string {
  const inHome = join(dataDir, name);
  if (inHome.length <= LONGEST && /^[\w/.-]+$/.test(inHome)) return inHome;

  const uid = process.getuid?.() ?? 0;
  const folder = `/tmp/wdc-${uid}-${createHash('sha256').update(dataDir).digest('hex').slice(0, 16)}`;
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const info = lstatSync(folder);
  if (!info.isDirectory() || info.uid !== uid || info.mode & 0o077)
    throw new Error(`${folder} is needed for sockets, but is not a private folder of this user. Remove it.`);
  return join(folder, name);
}
