import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { waitAtMost } from '../flow/deadline.ts';
import { spawnMarked, type Command, type MarkedChild } from '../os/spawn-marked.ts';
import type { ProcessTable } from './process-table.ts';
import { ProcessTree, type StopOptions, type TreeRoot } from './process-tree.ts';
import { Pty } from './pty.ts';
import { followLeader, leaderArguments, type Exit } from './session-leader.ts';

/** How long to wait for the last output once every process has ended. */
const DRAIN_MS = 500;
const RECORD_NAME = /^[\da-f-]{36}\.json$/;

const processSchema = z.object({ pid: z.number(), identity: z.string().optional() });
const recordSchema = z.object({
  root: processSchema.extend({ mark: z.string(), sessionLeader: processSchema.optional() }),
  stop: z.object({ signal: z.string(), target: z.enum(['tree', 'leader']), timeoutMs: z.number() }),
});

export type { Exit };

export const describeExit = ({ code, signal }: Exit): string =>
  signal ? `was killed by ${signal}` : `exited with code ${code}`;

export interface SpawnedTree {
  readonly tree: ProcessTree;
  /** The end of the first process. Others may live on until `stop`. */
  readonly exited: Promise<Exit>;
  /** Ends the whole tree and waits for its last output. Resolves to whether killing was needed. */
  stop(options?: Partial<StopOptions>): Promise<boolean>;
}

export interface Spawned extends SpawnedTree {
  readonly child: ChildProcess;
}

/** Starts process trees, and keeps a record of each, so that the next daemon can end what this one leaves. */
export class Spawner {
  readonly #table: ProcessTable;
  readonly #folder: string;

  private constructor(table: ProcessTable, folder: string) {
    this.#table = table;
    this.#folder = folder;
  }

  /** Resolves once the trees of a daemon that was killed have been stopped. */
  static async open(table: ProcessTable, home: string): Promise<Spawner> {
    const folder = join(home, 'run');
    mkdirSync(folder, { recursive: true });
    const records = (await readdir(folder)).filter((name) => RECORD_NAME.test(name));
    await Promise.all(records.map((name) => stopLeftover(table, join(folder, name))));
    return new Spawner(table, folder);
  }

  /** `attach` runs before any output or message can be missed. */
  async spawn(
    command: Command,
    stopOptions: StopOptions,
    attach: (child: ChildProcess) => void,
  ): Promise<Spawned> {
    return this.adopt(spawnMarked(command, Pty.descriptors), stopOptions, attach);
  }

  /** Takes over a child that has not ended, and whose output has not been read. */
  async adopt(
    { child, mark }: MarkedChild,
    stopOptions: StopOptions,
    attach: (child: ChildProcess) => void,
  ): Promise<Spawned> {
    if (child.pid === undefined) throw (await once(child, 'error'))[0];

    // Later errors are about sending or signalling, and mean that the process is ending anyway.
    child.on('error', () => {});
    const exited = new Promise<Exit>((resolve) =>
      child.once('exit', (code, signal) => resolve({ code, signal })),
    );
    const closed = new Promise((resolve) => child.once('close', resolve));
    attach(child);

    const root = { ...(await this.#identify(child.pid)), mark };
    const release = async () => {
      await waitAtMost(DRAIN_MS, closed);
      child.stdout?.destroy();
      child.stderr?.destroy();
    };
    return { child, exited, ...this.#track(root, stopOptions, release) };
  }

  /** Runs a command with `pty` as its terminal, and closes that when the tree has been stopped. */
  async spawnOnTerminal(
    command: string,
    args: readonly string[],
    options: Pick<SpawnOptions, 'cwd' | 'env'>,
    stopOptions: StopOptions,
    pty: Pty,
  ): Promise<SpawnedTree> {
    const stdio: Command['options']['stdio'] = ['ignore', 'ignore', 'ignore', 'pipe'];
    const { child: leader, mark } = spawnMarked(
      { file: '/bin/sh', args: leaderArguments(pty.path, command, args), options: { ...options, stdio } },
      Pty.descriptors,
    );
    if (leader.pid === undefined) throw (await once(leader, 'error'))[0];

    const closed = new Promise((resolve) => leader.once('close', resolve));
    const { pid, exited } = await followLeader(leader);
    const root = { ...(await this.#identify(pid)), mark, sessionLeader: await this.#identify(leader.pid) };
    const release = async () => {
      await waitAtMost(DRAIN_MS, exited);
      // Some systems discard unread output when the session ends.
      pty.drain();
      leader.kill('SIGKILL');
      await waitAtMost(DRAIN_MS, closed);
      pty.close();
    };
    return { exited, ...this.#track(root, stopOptions, release) };
  }

  async #identify(pid: number): Promise<{ pid: number; identity: string | undefined }> {
    return { pid, identity: await this.#table.platform.identify(pid) };
  }

  /** Keeps a record of a tree until it is stopped. `release` then collects its last output. */
  #track(
    root: TreeRoot,
    stopOptions: StopOptions,
    release: () => Promise<void>,
  ): Omit<SpawnedTree, 'exited'> {
    const record = join(this.#folder, `${root.mark}.json`);
    const tree = new ProcessTree(this.#table, root);
    try {
      writeFileSync(record, JSON.stringify({ root, stop: stopOptions }));
    } catch {
      // On a full disk, running without a record is better than not running.
    }

    const stop = async (overrides?: Partial<StopOptions>) => {
      const killed = await tree.stop({ ...stopOptions, ...overrides });
      await release();
      rmSync(record, { force: true });
      return killed;
    };
    let stopping: Promise<boolean> | undefined;
    return { tree, stop: (overrides) => (stopping ??= stop(overrides)) };
  }
}

async function stopLeftover(table: ProcessTable, path: string): Promise<void> {
  const record = await readFile(path, 'utf8')
    .then((text) => recordSchema.parse(JSON.parse(text)))
    .catch(() => undefined);
  if (record) {
    const root = { ...record.root, identity: record.root.identity };
    await new ProcessTree(table, root, true).stop(record.stop as StopOptions);
    const leader = root.sessionLeader;
    if (leader?.identity && leader.identity === (await table.platform.identify(leader.pid))) {
      try {
        process.kill(leader.pid, 'SIGKILL');
      } catch {
        // It has just ended.
      }
    }
  }
  await rm(path, { force: true });
}
