import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { envFileOf, type Command } from './command.ts';
import { environmentOf, readEnvFile } from './environment.ts';
import { quote } from './shell.ts';

/** `$1` is the handover, `$2` the command, `$3` the env file: as an argument, a change of it restarts the service. */
const LOAD_AND_RUN = [
  '[ -f "$1" ] || { echo "$3 could not be loaded, since the Processes plugin is not running." >&2; exit 1; }',
  '. "$1"',
  'command -p rm -f "$1"',
  'exec /bin/sh -c "$2"',
].join('\n');

/**
 * Gets an env file's current values to a command that is starting. A definition's `env` is fixed, and changing it
 * restarts the service, so they go through a private script which the shell loads and deletes.
 *
 * File access is synchronous, so that discarding after one run cannot overtake the writing for the next.
 */
export class EnvHandover {
  readonly #folder: string;

  /** Clears what a killed daemon may have left in the folder. */
  constructor(folder: string) {
    this.#folder = folder;
    rmSync(folder, { recursive: true, force: true });
  }

  /** The arguments for /bin/sh. */
  argsFor(command: Command): string[] {
    const envFile = envFileOf(command);
    if (envFile === undefined) return ['-c', command.command];
    return ['-c', LOAD_AND_RUN, 'sh', this.#pathOf(command.id), command.command, envFile];
  }

  async write(command: Command, signal: AbortSignal): Promise<void> {
    const variables = environmentOf(command, await readEnvFile(command));
    signal.throwIfAborted();
    // `command` keeps a name that is read-only where sh is bash, such as UID, from ending the shell.
    const lines = Object.entries(variables).map(
      ([name, value]) => `command export ${name}=${quote(value)}\n`,
    );
    mkdirSync(this.#folder, { recursive: true, mode: 0o700 });
    writeFileSync(this.#pathOf(command.id), lines.join(''), { mode: 0o600 });
  }

  /** For a start that ended before the shell had loaded the script. */
  discard(id: string): void {
    rmSync(this.#pathOf(id), { force: true });
  }

  /** In hex, since ids differ by case and some file systems do not. */
  #pathOf(id: string): string {
    return join(this.#folder, Buffer.from(id).toString('hex'));
  }
}
