import { spawn, type ChildProcess, type SpawnOptions, type StdioOptions } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { openSync } from 'node:fs';
import { MARK_VARIABLE } from './process-mark.ts';

export interface Command {
  readonly file: string;
  readonly args: readonly string[];
  readonly options: Omit<SpawnOptions, 'stdio'> & { stdio: Exclude<StdioOptions, string> };
}

export interface MarkedChild {
  readonly child: ChildProcess;
  /** What it has in its environment, and so passes on to all that it starts. */
  readonly mark: string;
}

let nullDevice: number | undefined;

/** Starts a process in a session of its own. It gets /dev/null in place of each of the `terminals`, which it would inherit. */
export function spawnMarked({ file, args, options }: Command, terminals: Iterable<number>): MarkedChild {
  const stdio = [...options.stdio];
  for (const descriptor of terminals) {
    while (stdio.length < descriptor) stdio.push('ignore');
    // A pipe that is asked for replaces it already. A detached daemon has descriptor 3 free for a terminal.
    if ((stdio[descriptor] ?? 'ignore') === 'ignore')
      stdio[descriptor] = nullDevice ??= openSync('/dev/null', 'r');
  }
  const mark = randomUUID();
  const env = { ...options.env, [MARK_VARIABLE]: mark };
  return { child: spawn(file, args, { ...options, env, stdio, detached: true }), mark };
}
