import { SerialQueue } from '../../primitives/serial-queue.ts';
import type { Platform, ProcessInfo } from '../os/platform.ts';

function groupBy<K>(processes: ProcessInfo[], key: (process: ProcessInfo) => K): Map<K, ProcessInfo[]> {
  const groups = new Map<K, ProcessInfo[]>();
  for (const process of processes) {
    const group = groups.get(key(process));
    if (group) group.push(process);
    else groups.set(key(process), [process]);
  }
  return groups;
}

/** How often every process is read, which finds any reused pid that the platform has not noticed. */
const FULL_SCAN_MS = 60_000;

/** What a tree knows, and so need not be shown again. */
export interface TreeKnowledge {
  /** The number of the last scan that it was shown. Of the processes that were there, only its own matter to it. */
  readonly lastScan: number;
  readonly knownPids: readonly number[];
}

/** Those of the machine's processes that may belong to some trees, at one moment. */
export class Snapshot {
  readonly scan: number;
  readonly trees: ReadonlySet<TreeKnowledge>;
  readonly byPid: Map<number, ProcessInfo>;
  readonly byParent: Map<number, ProcessInfo[]>;
  readonly byGroup: Map<number, ProcessInfo[]>;
  readonly byMark: Map<string | undefined, ProcessInfo[]>;

  constructor(processes: ProcessInfo[], scan: number, trees: readonly TreeKnowledge[]) {
    this.scan = scan;
    this.trees = new Set(trees);
    this.byPid = new Map(processes.map((process) => [process.pid, process]));
    this.byParent = groupBy(processes, (process) => process.parent);
    this.byGroup = groupBy(processes, (process) => process.group);
    this.byMark = groupBy(processes, (process) => process.mark);
  }
}

/**
 * Takes snapshots. Callers in the same turn of the event loop share one, which is never older than their call. It
 * reads only their trees' own processes and those that are new to them, however many others the machine has.
 */
export class ProcessTable {
  readonly platform: Platform;
  readonly #scans = new SerialQueue();
  /** By pid, the process that has it and the scan that first found that one. */
  #seen = new Map<number, { identity: string; scan: number }>();
  #lastScan = 0;
  #fullScanAt = -Infinity;
  #next: { trees: TreeKnowledge[]; snapshot: Promise<Snapshot> } | undefined;

  constructor(platform: Platform) {
    this.platform = platform;
  }

  snapshotOf(trees: readonly TreeKnowledge[]): Promise<Snapshot> {
    if (!this.#next) {
      const all: TreeKnowledge[] = [];
      const scan = () => {
        this.#next = undefined;
        return this.#scan(all);
      };
      this.#next = { trees: all, snapshot: new Promise(setImmediate).then(() => this.#scans.run(scan)) };
    }
    this.#next.trees.push(...trees);
    return this.#next.snapshot;
  }

  async #scan(trees: readonly TreeKnowledge[]): Promise<Snapshot> {
    const isFull = performance.now() - this.#fullScanAt > FULL_SCAN_MS;
    if (isFull) this.#fullScanAt = performance.now();
    const shownToAll = isFull ? 0 : Math.min(...trees.map(({ lastScan }) => lastScan));
    const own = new Set(trees.flatMap(({ knownPids }) => knownPids));
    const [before, seen] = [this.#seen, new Map<number, { identity: string; scan: number }>()];
    const processes = await this.platform.listProcesses((pid) => {
      const earlier = before.get(pid);
      if (!earlier || earlier.scan > shownToAll || own.has(pid)) return true;
      seen.set(pid, earlier);
      return false;
    });

    const scan = ++this.#lastScan;
    for (const { pid, identity } of processes) {
      const earlier = before.get(pid);
      seen.set(pid, earlier?.identity === identity ? earlier : { identity, scan });
    }
    this.#seen = seen;
    return new Snapshot(processes, scan, trees);
  }
}
