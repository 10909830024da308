import { SerialQueue } from '../../primitives/serial-queue.ts';
import type { IdleState } from '../events/idle-state.ts';
import type { ProcessTable } from '../processes/process-table.ts';
import type { ProcessTree } from '../processes/process-tree.ts';
import { TreeScanner } from '../processes/tree-scanner.ts';
import { ObservedPorts, type PortSpec } from './observed-ports.ts';

const INTERVAL_MS = { starting: 50, usual: 2000, longest: 10_000 };
/** A command that has not listened for this long is looked at no more often than the others. */
const STARTING_MS = 10 * INTERVAL_MS.usual;
/** Where looking is costly, as with lsof, it takes at most this share of the daemon's time. */
const TIME_SHARE = 0.01;

interface Watched {
  tree: ProcessTree;
  since: number;
  userCommand: boolean;
}

/** Finds the ports of all runs in one pass: often while a command has yet to listen, and seldom afterwards. */
export class PortWatcher {
  readonly #table: ProcessTable;
  readonly #scanner: TreeScanner;
  readonly #idle: IdleState;
  readonly #watched = new Map<ObservedPorts, Watched>();
  readonly #passes = new SerialQueue();
  #next: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #lastCostMs = 0;
  #lookedAt = -Infinity;
  #hasComplained = false;

  constructor(table: ProcessTable, idle: IdleState) {
    this.#table = table;
    this.#scanner = new TreeScanner(table.platform);
    this.#idle = idle;
    idle.onChange(() => {
      if (!idle.isIdle && this.#watched.size > 0) void this.refresh().then(() => this.#schedule());
    });
  }

  watch(tree: ProcessTree, spec: PortSpec, changed: () => void): ObservedPorts {
    const ports = new ObservedPorts(spec, changed);
    this.#watched.set(ports, { tree, since: performance.now(), userCommand: spec.userCommand });
    if (spec.userCommand || !this.#timer) this.#schedule();
    return ports;
  }

  unwatch(ports: ObservedPorts): void {
    ports.close();
    this.#watched.delete(ports);
  }

  /** How many runs have this port. Two can, if one listens on 127.0.0.1 and the other on ::1. */
  holdersOf(port: number): number {
    return [...this.#watched.keys()].filter((ports) => ports.has(port)).length;
  }

  /** Looks now. Calls that come before the pass has begun share it. Never rejects. */
  refresh(): Promise<void> {
    return (this.#next ??= this.#passes.run(() => {
      this.#next = undefined;
      return this.#look('all');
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
    const youngestMs = Math.min(...this.#starting.map(({ since }) => performance.now() - since));
    const affordableMs = Math.min(this.#lastCostMs / TIME_SHARE, INTERVAL_MS.longest);
    const canWait = this.#idle.isIdle && !this.#hasUserCommand;
    const usualMs = Math.max(INTERVAL_MS.usual, affordableMs, canWait ? this.#idle.pollMs : 0);
    const eagerMs = Math.max(INTERVAL_MS.starting, youngestMs / 10);
    const isEager = eagerMs < INTERVAL_MS.usual;
    const pass = () => {
      if (this.#maySkipPass) this.#schedule();
      else
        void this.#passes.run(() => this.#look(isEager ? 'starting' : 'none')).then(() => this.#schedule());
    };
    this.#timer = setTimeout(pass, isEager ? eagerMs : usualMs).unref();
  }

  /** The trees that are not to be `listed` are taken as the sampler last saw them. */
  async #look(listed: 'all' | 'starting' | 'none'): Promise<void> {
    try {
      const watched = [...this.#watched];
      if (listed !== 'none') {
        const trees = (listed === 'all' ? [...this.#watched.values()] : this.#starting).map(
          ({ tree }) => tree,
        );
        const snapshot = await (listed === 'all' ? this.#table.snapshot() : this.#scanner.snapshotOf(trees));
        for (const tree of trees) tree.membersIn(snapshot);
      }
      const startedAt = performance.now();
      const byPid = await this.#table.platform.portsOf(watched.flatMap(([, { tree }]) => tree.knownPids));
      this.#lastCostMs = performance.now() - startedAt;
      this.#lookedAt = startedAt;

      const held = [...byPid.values()].flat();
      for (const [ports, { tree }] of watched) {
        const own = tree.knownPids.flatMap((pid) => byPid.get(pid) ?? []);
        if (this.#watched.has(ports)) ports.update(own, new Set(held.filter((port) => !own.includes(port))));
      }
    } catch (error) {
      if (!this.#hasComplained) console.error("The services' ports could not be found:", error);
      this.#hasComplained = true;
    }
  }
}
