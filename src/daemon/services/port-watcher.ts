import { SerialQueue } from '../../primitives/serial-queue.ts';
import type { IdleState } from '../events/idle-state.ts';
import type { ProcessTable } from '../processes/process-table.ts';
import type { ProcessTree } from '../processes/process-tree.ts';
import { ObservedPorts, type PortSpec } from './observed-ports.ts';

const INTERVAL_MS = { starting: 50, usual: 2000, longest: 10_000 };
/** A command that has not listened for this long is looked at no more often than the others. */
const STARTING_MS = 10 * INTERVAL_MS.usual;
/** Where looking is costly, as with lsof, it takes at most this share of the daemon's time. */
const TIME_SHARE = 0.01;
/** A command's interval has grown a little by the time that its timer fires. */
const NEARLY_DUE = 0.8;

interface Watched {
  tree: ProcessTree;
  since: number;
  userCommand: boolean;
  lookedAt: number;
  /** Those that its own processes had then. */
  found: number[];
}

/** The time between two looks at a command that has yet to listen, which grows with its age. */
const eagerMsOf = ({ since }: Watched): number =>
  Math.max(INTERVAL_MS.starting, (performance.now() - since) / 10);

/** Finds the ports of all runs in one pass: often while a command has yet to listen, and seldom afterwards. */
export class PortWatcher {
  /** Those on which the daemon itself listens, and which need not be looked for among the runs. */
  readonly ownPorts = new Set<number>();
  readonly #table: ProcessTable;
  readonly #idle: IdleState;
  readonly #watched = new Map<ObservedPorts, Watched>();
  readonly #passes = new SerialQueue();
  /** By port. Counted when it is first asked for after a change. */
  #holders: Map<number, number> | undefined;
  #next: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #lastCostMs = 0;
  #lookedAt = -Infinity;
  #hasComplained = false;

  constructor(table: ProcessTable, idle: IdleState) {
    this.#table = table;
    this.#idle = idle;
    idle.onChange(() => {
      if (!idle.isIdle && this.#watched.size > 0) void this.refresh().then(() => this.#schedule());
    });
  }

  watch(tree: ProcessTree, spec: PortSpec, changed: () => void): ObservedPorts {
    const ports = new ObservedPorts(spec, () => {
      this.#holders = undefined;
      changed();
    });
    this.#watched.set(ports, {
      tree,
      since: performance.now(),
      userCommand: spec.userCommand,
      lookedAt: -Infinity,
      found: [],
    });
    if (spec.userCommand || !this.#timer) this.#schedule();
    return ports;
  }

  unwatch(ports: ObservedPorts): void {
    ports.close();
    this.#watched.delete(ports);
    this.#holders = undefined;
  }

  /** How many runs have this port. Two can, if one listens on 127.0.0.1 and the other on ::1. */
  holdersOf(port: number): number {
    if (!this.#holders) {
      this.#holders = new Map();
      for (const each of [...this.#watched.keys()].flatMap(({ numbers }) => numbers))
        this.#holders.set(each, (this.#holders.get(each) ?? 0) + 1);
    }
    return this.#holders.get(port) ?? 0;
  }

  /** Looks now. Calls that come before the pass has begun share it. Never rejects. */
  refresh(): Promise<void> {
    return (this.#next ??= this.#passes.run(() => {
      this.#next = undefined;
      const all = [...this.#watched.values()];
      return this.#look(all, all);
    }));
  }

  /** The commands that have yet to listen. */
  get #starting(): Watched[] {
    return [...this.#watched].flatMap(([ports, watched]) =>
      watched.userCommand &&
      (!ports.web || ports.isWebSilent) &&
      performance.now() - watched.since < STARTING_MS
        ? watched
        : [],
    );
  }

  /** A user's command may move to another port at any time, and its site must follow. */
  get #hasUserCommand(): boolean {
    return [...this.#watched.values()].some(({ userCommand }) => userCommand);
  }

  /** A dashboard that is merely open gives the servers no reason to change their ports. */
  get #maySkipPass(): boolean {
    const { isQuiet, isIdle } = this.#idle;
    const isRecent = performance.now() - this.#lookedAt < INTERVAL_MS.longest;
    return isQuiet && !isIdle && isRecent && !this.#hasUserCommand;
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#watched.size === 0) return;
    const affordableMs = Math.min(this.#lastCostMs / TIME_SHARE, INTERVAL_MS.longest);
    const canWait = this.#idle.isIdle && !this.#hasUserCommand;
    const usualMs = Math.max(INTERVAL_MS.usual, affordableMs, canWait ? this.#idle.pollMs : 0);
    const eagerMs = Math.min(...this.#starting.map(eagerMsOf));
    const isEager = eagerMs < INTERVAL_MS.usual;
    const pass = () => {
      if (this.#maySkipPass) this.#schedule();
      else void this.#passes.run(() => this.#lookAtDue(isEager ? usualMs : 0)).then(() => this.#schedule());
    };
    this.#timer = setTimeout(pass, isEager ? eagerMs : usualMs).unref();
  }

  /** The commands that are starting take their turns in between those of all runs, which are `usualMs` apart. */
  #lookAtDue(usualMs: number): Promise<void> {
    const now = performance.now();
    const starting = this.#starting.filter((each) => now - each.lookedAt >= eagerMsOf(each) * NEARLY_DUE);
    return this.#look(now - this.#lookedAt >= usualMs ? [...this.#watched.values()] : starting, starting);
  }

  /** The trees that are not to be `listed` are taken as the sampler last saw them. */
  async #look(due: readonly Watched[], listed: readonly Watched[]): Promise<void> {
    if (due.length === 0) return;
    const isAll = due.length === this.#watched.size;
    try {
      if (listed.length > 0) {
        const snapshot = await this.#table.snapshotOf(listed.map(({ tree }) => tree));
        for (const { tree } of listed) tree.membersIn(snapshot);
      }
      const startedAt = performance.now();
      const byPid = await this.#table.platform.portsOf(
        due.flatMap(({ tree }) => tree.knownPids),
        this.ownPorts,
      );
      if (isAll) [this.#lastCostMs, this.#lookedAt] = [performance.now() - startedAt, startedAt];
      for (const each of due) {
        each.lookedAt = startedAt;
        each.found = each.tree.knownPids.flatMap((pid) => byPid.get(pid) ?? []);
      }

      const held = new Set([...this.#watched.values()].flatMap(({ found }) => found));
      for (const [ports, { found, lookedAt }] of this.#watched)
        if (lookedAt === startedAt) ports.update(found, (port) => held.has(port) && !found.includes(port));
    } catch (error) {
      if (!this.#hasComplained) console.error("The services' ports could not be found:", error);
      this.#hasComplained = true;
    }
  }
}
