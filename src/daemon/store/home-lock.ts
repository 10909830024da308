import { existsSync } from 'node:fs';
import { chmod, link, mkdir, readFile, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  consoleUrl,
  LOCK_FILE,
  PORT_FILE,
  readAddress,
  STARTING_FILE,
  UNFINISHED_RESTORE_FILE,
} from '../../protocol/home.ts';
import { codeOf, messageOf } from '../../primitives/errors.ts';
import { Failure } from '../failure.ts';
import type { Platform } from '../os/platform.ts';

/** The home folder, held by this daemon alone until disposed. */
export interface Home extends AsyncDisposable {
  readonly path: string;
}

export function assertRestoreFinished(home: string): void {
  if (existsSync(join(home, UNFINISHED_RESTORE_FILE)))
    throw new Error(
      `A restore into ${home} has not finished. If it was cut short, run \`wdc restore\` again.`,
    );
}

export async function openHome(folder: string, platform: Platform): Promise<Home> {
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    const path = await realpath(folder);
    const lock = join(path, LOCK_FILE);
    await takeLock(path, lock, platform);
    await chmod(path, 0o700);
    await withdrawAddress(path);
    return {
      path,
      async [Symbol.asyncDispose]() {
        await withdrawAddress(path);
        await rm(lock, { force: true });
      },
    };
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Error(
      `${folder} cannot be used as the home folder: ${messageOf(error)}. Make it writable, or set WDC_HOME.`,
      { cause: error },
    );
  }
}

async function withdrawAddress(home: string): Promise<void> {
  for (const file of [PORT_FILE, STARTING_FILE]) await rm(join(home, file), { force: true });
}

/** The lock names its holder by pid and start time, so that a reused pid does not pass for a daemon. */
async function takeLock(home: string, lock: string, platform: Platform): Promise<void> {
  const own = `${lock}.${process.pid}`;
  await writeFile(own, `${process.pid}\n${await platform.identify(process.pid)}\n`);
  try {
    // Linked into place, so that the lock never exists without its content.
    while (!(await succeeds(link(own, lock), 'EEXIST'))) {
      const held = await readFile(lock, 'utf8').catch(() => '');
      const [pid, identity] = held.split('\n');
      if (identity && (await platform.identify(Number(pid))) === identity)
        throw alreadyRunning(home, Number(pid));
      await breakStaleLock(lock, held);
    }
  } finally {
    await rm(own, { force: true });
  }
}

/** Another daemon may have replaced the stale lock since it was read. Its lock is put back. */
async function breakStaleLock(lock: string, stale: string): Promise<void> {
  const aside = `${lock}.${process.pid}.stale`;
  if (!(await succeeds(rename(lock, aside), 'ENOENT'))) return;
  if ((await readFile(aside, 'utf8')) !== stale) await succeeds(link(aside, lock), 'EEXIST');
  await rm(aside);
}

async function succeeds(operation: Promise<void>, expectedCode: string): Promise<boolean> {
  try {
    await operation;
    return true;
  } catch (error) {
    if (codeOf(error) !== expectedCode) throw error;
    return false;
  }
}

function alreadyRunning(home: string, pid: number): Failure {
  const address = readAddress(home);
  const where = address ? `running at ${consoleUrl(address.port)}` : 'starting';
  const message = `WebDev Console is already ${where} (pid ${pid}, home ${home}). Use \`wdc open\` to see it, or \`wdc stop\` to end it.`;
  return new Failure(409, 'already-running', message);
}
