import { setTimeout as pause } from 'node:timers/promises';
import type { ProcessInfo } from '../os/platform.ts';
import type { ProcessTable, Snapshot } from './process-table.ts';
import { send, signalEachOnce } from './signals.ts';

/** How long killed processes get to disappear. One in uninterruptible sleep may never. */
const KILL_WAIT_MS = 3000;

export interface StopOptions {
  signal: NodeJS.Signals;
  target: 'tree' | 'leader';
  timeoutMs: number;
}

export interface TreeRoot {
  pid: number;
  identity: string | undefined;
  mark: string;
  /** On a terminal, the shell above the first process. It leads the group, and is no member of the tree. */
  sessionLeader?: { pid: number; identity?: string };
}

/**
 * A process that leads its own group, and all that came from it: its group, whatever carries its mark, and the
 * descendants of those. A process that was once a member stays one.
 */
export class ProcessTree {
  readonly root: TreeRoot;
  readonly #table: ProcessTable;
  #lastScan = 0;
  #known = new Map<number, string | undefined>();
  /** A group's id can be reused once the group is empty. */
  #groupIsOurs: boolean;

  /** `inherited` is for a tree that an earlier daemon left, whose group has gone unwatched. */
  constructor(table: ProcessTable, root: TreeRoot, inherited = false) {
    this.root = root;
    this.#table = table;
    this.#known.set(root.pid, root.identity);
    this.#groupIsOurs = !inherited;
  }

  membersIn(snapshot: Snapshot): ProcessInfo[] {
    const members = new Set(snapshot.byMark.get(this.root.mark));
    for (const [pid, identity] of this.#known) {
      const process = snapshot.byPid.get(pid);
      if (process && process.identity === identity) members.add(process);
    }
    const { sessionLeader } = this.root;
    const group = snapshot.byGroup.get(sessionLeader?.pid ?? this.root.pid) ?? [];
    const groupIsOurs =
      group.length > 0 && (this.#groupIsOurs || group.some((process) => members.has(process)));
    if (groupIsOurs) for (const process of group) members.add(process);
    for (const { pid } of members) for (const child of snapshot.byParent.get(pid) ?? []) members.add(child);
    for (const member of members)
      if (member.pid === sessionLeader?.pid && member.identity === sessionLeader.identity)
        members.delete(member);

    // Any other may lack some members, which must not be forgotten.
    if (!snapshot.trees.has(this) || snapshot.scan <= this.#lastScan) return [...members];
    this.#groupIsOurs = groupIsOurs;
    this.#known = new Map([[this.root.pid, this.root.identity]]);
    for (const { pid, identity } of members) this.#known.set(pid, identity);
    this.#lastScan = snapshot.scan;
    return [...members];
  }

  get lastScan(): number {
    return this.#lastScan;
  }

  /** Its processes as of the last snapshot that it was shown. Some may have ended. */
  get knownPids(): number[] {
    return [...this.#known.keys()];
  }

  async members(): Promise<ProcessInfo[]> {
    return this.membersIn(await this.#table.snapshotOf([this]));
  }

  /** Signals, waits, then kills. Resolves to whether killing was needed. */
  async stop({ signal, target, timeoutMs }: StopOptions): Promise<boolean> {
    const deadline = performance.now() + timeoutMs;
    const isLeader = ({ pid }: ProcessInfo) => pid === this.root.pid;
    const leader = target === 'leader' && (await this.members()).find(isLeader);
    if (leader) {
      send(leader, signal);
      await this.#until(deadline, (members) => !members.some(isLeader));
    }
    // Once a leader is gone, nothing else will tell the rest to end. Processes that appear after the signal are
    // clean-up work, and are left to finish.
    if (!leader || performance.now() < deadline)
      await signalEachOnce(this.#table.platform, () => this.members(), signal);
    const ended = await this.#until(deadline, (members) => members.length === 0);
    if (ended) return false;
    await this.#until(performance.now() + KILL_WAIT_MS, (members) => {
      for (const member of members) send(member, 'SIGKILL');
      return members.length === 0;
    });
    return true;
  }

  /** Resolves to false if the deadline comes first. */
  async #until(deadline: number, isDone: (members: ProcessInfo[]) => boolean): Promise<boolean> {
    for (let wait = 2; ; wait = Math.min(wait * 1.5, 50)) {
      if (isDone(await this.members())) return true;
      if (performance.now() >= deadline) return false;
      await pause(wait);
    }
  }
}
