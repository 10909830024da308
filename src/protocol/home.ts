import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** The files in the home folder that the daemon and its clients both know. */
export const PORT_FILE = 'daemon.port';
/** Like the port file, from when the API answers until the plugins have been started. */
export const STARTING_FILE = 'daemon.starting';
export const LOCK_FILE = 'daemon.lock';
export const TOKEN_FILE = 'token';
/** Exists while `wdc restore` fills the home. */
export const UNFINISHED_RESTORE_FILE = 'restore.unfinished';
export const STATE_FILE = 'state.json';
export const DEFAULT_PLUGIN_HEAP_MEGABYTES = 256;
export const DEFAULT_PORT = 7420;
/** The daemon's `Server` header, by which a client tells it from a stranger that has since taken its port. */
export const SERVER_NAME = 'webdev-console';

export interface DaemonAddress {
  port: number;
  token: string;
}

export function homeFolder(): string {
  return resolve(process.env['WDC_HOME'] || join(homedir(), '.wdc'));
}

/** The address that a daemon last announced. That daemon may since have been killed. */
export function readAddress(home: string, file = PORT_FILE): DaemonAddress | undefined {
  try {
    const [port, token] = readFileSync(join(home, file), 'utf8').split('\n');
    return Number(port) > 0 && token ? { port: Number(port), token } : undefined;
  } catch {
    return undefined;
  }
}

export const newToken = (): string =>
  Buffer.from(crypto.getRandomValues(new Uint8Array(32))).toString('base64url');

export const consoleUrl = (port: number): string => `http://127.0.0.1:${port}`;

export const signInUrl = ({ port, token }: DaemonAddress): string => `${consoleUrl(port)}/#token=${token}`;
