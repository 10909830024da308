import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Log, type Retention } from './log.ts';

const TIDY_EVERY_MS = 60_000;
const FOLDERS = new Map([
  ['', 'services'],
  ['plugin:', 'plugins'],
  ['daemon:', 'daemon'],
  ['access:', 'site-access'],
  ['error:', 'site-errors'],
]);

/** A service's id, `plugin:<id>`, `daemon:<name>`, `access:<domain>` or `error:<domain>`. */
export const LOG_ID = /^(plugin:|daemon:|access:|error:|)([A-Za-z0-9][\w.-]{0,199})$/;

/** All logs, by id. */
export class LogStore {
  readonly #folder: string;
  readonly #retention: Retention;
  readonly #logs = new Map<string, Log>();
  readonly #timer = setInterval(() => this.#tidy(), TIDY_EVERY_MS);

  constructor(home: string, retention: Retention) {
    this.#folder = join(home, 'logs');
    this.#retention = retention;
  }

  get(id: string): Log {
    const [, prefix, name] = LOG_ID.exec(id) ?? [];
    if (prefix === undefined || !name) throw new Error(`"${id}" is not the id of a log.`);
    let log = this.#logs.get(id);
    if (!log)
      this.#logs.set(id, (log = new Log(join(this.#folder, FOLDERS.get(prefix)!, name), this.#retention)));
    return log;
  }

  dispose(): void {
    clearInterval(this.#timer);
    for (const log of this.#logs.values()) log.close();
  }

  /** Covers the logs of services that no longer exist too. */
  #tidy(): void {
    for (const [prefix, kind] of FOLDERS) {
      const folder = join(this.#folder, kind);
      try {
        const ids = (existsSync(folder) ? readdirSync(folder) : []).map((name) => prefix + name);
        for (const id of ids) if (LOG_ID.test(id)) this.get(id).tidy();
      } catch (error) {
        console.error(`Old logs in ${folder} could not be removed:`, error);
      }
    }
  }
}
