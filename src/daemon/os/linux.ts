import { closeSync, openSync, readdirSync, readFileSync, readlinkSync, readSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { freemem, totalmem } from 'node:os';
import { stateOf, type Connection, type Listener, type Platform, type ProcessInfo } from './platform.ts';
import { MARK_VARIABLE } from './process-mark.ts';

/** USER_HZ, which is 100 on every architecture that Node supports. */
const TICKS_PER_SECOND = 100;
/** Among the kernel's flags of a process. */
const PF_FORKNOEXEC = 0x40;
const TCP_ESTABLISHED = '01';
const TCP_LISTEN = '0A';
const IPV6_LOOPBACK = '00000000000000000000000001000000';
/** Any address, 127.0.0.1, ::1 and ::ffff:127.0.0.1, as /proc/net/tcp and tcp6 print them. */
const REACHES_LOOPBACK = /^(0+|0100007F|0{24}01000000|0{16}FFFF00000100007F)$/;

/** Below this size, measuring a process's memory takes less than a thread hop. */
const SYNC_READ_BYTES = 16 * 1024 * 1024;
/** How long a process's figure holds while its resident size stays within this share of what it was. */
const STEADY = { ms: 60_000, share: 0.01 };

/** What is costly to learn of a process, and so is kept for as long as it lives. */
interface CachedFacts {
  identity: string | undefined;
  mark: string | undefined;
  memory?: { bytes: number; residentBytes: number; goodUntil: number };
  /** The listening sockets that it had open at that look. */
  listening?: { links: string[]; look: number };
}

/** Processes end, and others' are unreadable, so any read below /proc may fail. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const allPids = (): number[] => readdirSync('/proc').map(Number).filter(Number.isInteger);

/** Reads /proc. The reads are synchronous because they never touch a disk, and cost less than a thread hop. */
export class LinuxPlatform implements Platform {
  readonly #boot = attempt(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim()) ?? '';
  readonly #buffer = Buffer.allocUnsafe(2048);
  readonly #pageBytes = pageSize();
  #lastPid = 0;
  #known = new Map<number, CachedFacts>();
  /** How often `portsOf` has been called. */
  #looks = 0;
  /** The machine's listening sockets at the last look, with the look that first found each, and a pid that has it. */
  #sockets = new Map<string, { port: number; since: number; owner?: number }>();

  async listProcesses(isWanted = (_pid: number) => true): Promise<ProcessInfo[]> {
    const known = new Map<number, CachedFacts>();
    const processes: ProcessInfo[] = [];
    const pids = allPids();
    const mayBeReused = this.#pidsGivenOut();
    for (const pid of pids) {
      const earlier = this.#known.get(pid);
      if (earlier && !mayBeReused(pid) && !isWanted(pid)) {
        known.set(pid, earlier);
        continue;
      }
      const stat = this.#stat(pid);
      if (!stat) continue;
      const entry =
        earlier && earlier.identity === stat.identity
          ? earlier
          : { identity: stat.identity, mark: markOf(pid) };
      known.set(pid, entry);
      processes.push({ ...stat, mark: entry.mark });
    }
    this.#known = known;
    return processes;
  }

  async identify(pid: number): Promise<string | undefined> {
    return this.#stat(pid)?.identity;
  }

  /** The kernel walks a process's page tables for this, so one whose size is steady is asked less often. */
  async memoryOf({ pid, identity, residentBytes }: ProcessInfo): Promise<number> {
    const known = this.#known.get(pid);
    const now = performance.now();
    const last = known && known.identity === identity ? known.memory : undefined;
    if (last && now < last.goodUntil && Math.abs(residentBytes / last.residentBytes - 1) <= STEADY.share)
      return last.bytes;

    const path = `/proc/${pid}/smaps_rollup`;
    const rollup =
      residentBytes < SYNC_READ_BYTES
        ? attempt(() => this.#read(path))
        : await readFile(path, 'latin1').catch(() => '');
    const kilobytes = /^Pss:\s+(\d+)/m.exec(rollup ?? '')?.[1];
    const bytes = kilobytes ? Number(kilobytes) * 1024 : residentBytes;
    // Its share of what it has in common with others changes when they come and go.
    if (known) known.memory = { bytes, residentBytes, goodUntil: now + STEADY.ms };
    return bytes;
  }

  /** `freemem` is the kernel's MemAvailable here. */
  async usedMemory(): Promise<number> {
    return totalmem() - freemem();
  }

  async listenersOn(port: number, likely: readonly number[]): Promise<Listener[]> {
    const onPort = (await listeningSockets()).filter((socket) => socket.port === port);
    const unowned = new Map(onPort.map(({ link, uid, onlyIpv6 }) => [link, { uid, onlyIpv6 }]));

    const listeners: Listener[] = [];
    for (const pid of new Set([...likely, ...allPids()])) {
      if (unowned.size === 0) break;
      for (const socket of openFilesOf(pid)) {
        const found = unowned.get(socket);
        if (!found) continue;
        unowned.delete(socket);
        listeners.push({ ...found, process: { pid, name: nameOf(pid) } });
      }
    }
    return [...listeners, ...[...unowned.values()].map((found) => ({ ...found, process: undefined }))];
  }

  async pendingSignals(pid: number): Promise<number> {
    const status = attempt(() => readFileSync(`/proc/${pid}/status`, 'latin1')) ?? '';
    return parseInt(/^ShdPnd:.*(\w{8})$/m.exec(status)?.[1] ?? '0', 16);
  }

  async folderOf(pid: number): Promise<string | undefined> {
    return attempt(() => readlinkSync(`/proc/${pid}/cwd`));
  }

  /** A process's open files are read again only for a socket that is newer than the last reading, and has no known owner. */
  async portsOf(pids: readonly number[], ownPorts?: ReadonlySet<number>): Promise<Map<number, number[]>> {
    const listening = (await listeningSockets()).filter(
      ({ port, onlyIpv6 }) => onlyIpv6 || !ownPorts?.has(port),
    );
    const look = ++this.#looks;
    const sockets = new Map(
      listening.map(({ link, port }) => [link, this.#sockets.get(link) ?? { port, since: look }]),
    );
    this.#sockets = sockets;
    const unowned = [...sockets.values()].filter(({ owner }) => !owner || !this.#known.has(owner));
    const newestUnowned = unowned.reduce((newest, { since }) => Math.max(newest, since), 0);

    const linksOf = (pid: number): string[] => {
      const known = this.#known.get(pid);
      if (known?.listening && known.listening.look >= newestUnowned) return known.listening.links;
      const links = openFilesOf(pid).filter((link) => sockets.has(link));
      for (const link of links) sockets.get(link)!.owner = pid;
      if (known) known.listening = { links, look };
      return links;
    };
    const portsOfOne = (pid: number) => [
      ...new Set(linksOf(pid).flatMap((link) => sockets.get(link)?.port ?? [])),
    ];
    return new Map(pids.map((pid) => [pid, portsOfOne(pid)]));
  }

  async connections(pids: readonly number[]): Promise<Connection[]> {
    const rows = await tcpRows();
    const own = new Set(pids.flatMap(openFilesOf));
    return rows.flatMap((row) => {
      const { local, remote, state, link } = parseTcpRow(row);
      if (state === TCP_LISTEN || !REACHES_LOOPBACK.test(remote.address)) return [];
      const isOpen = state === TCP_ESTABLISHED;
      return { localPort: local.port, remotePort: remote.port, isOpen, isOwn: own.has(link) };
    });
  }

  /** Tells the pids that the kernel has given out since the last call. They rise, and start again at a limit. */
  #pidsGivenOut(): (pid: number) => boolean {
    const from = this.#lastPid;
    const to = (this.#lastPid = Number(attempt(() => this.#read('/proc/loadavg'))?.split(' ')[4]) || 0);
    return (pid) => (from <= to ? pid > from && pid <= to : pid > from || pid <= to);
  }

  /** For files that fit the buffer. */
  #read(path: string): string {
    const descriptor = openSync(path, 'r');
    try {
      return this.#buffer.toString('latin1', 0, readSync(descriptor, this.#buffer));
    } finally {
      closeSync(descriptor);
    }
  }

  #stat(pid: number): Omit<ProcessInfo, 'mark'> | undefined {
    const text = attempt(() => this.#read(`/proc/${pid}/stat`));
    if (!text) return undefined;
    // The name may hold spaces and brackets. The fields after it start with number 3 of proc(5).
    const fields = text.slice(text.lastIndexOf(')') + 2).split(' ', 22);
    const field = (number: number) => Number(fields[number - 3]);
    // A zombie with further threads is a process whose first thread has ended while the others run on.
    if ((fields[0] === 'Z' || fields[0] === 'X') && field(20) <= 1) return undefined;
    return {
      pid,
      parent: field(4),
      group: field(5),
      name: text.slice(text.indexOf('(') + 1, text.lastIndexOf(')')),
      state: stateOf(fields[0]!),
      isBareFork: (field(9) & PF_FORKNOEXEC) !== 0,
      identity: `${this.#boot}/${field(22)}`,
      cpuSeconds: (field(14) + field(15) + field(16) + field(17)) / TICKS_PER_SECOND,
      residentBytes: field(24) * this.#pageBytes,
    };
  }
}

async function tcpRows(): Promise<string[]> {
  const tables = await Promise.all(
    ['tcp', 'tcp6'].map((name) => readFile(`/proc/net/${name}`, 'latin1').catch(() => '')),
  );
  return tables.join('').split('\n');
}

function parseEndpoint(text: string): { address: string; port: number } {
  const [address = '', hexPort = ''] = text.split(':');
  return { address, port: parseInt(hexPort, 16) };
}

/** `link` is what a descriptor of the socket points to. */
function parseTcpRow(row: string) {
  const [, local = '', remote = '', state, , , , uid, , inode] = row.trim().split(/\s+/);
  return {
    local: parseEndpoint(local),
    remote: parseEndpoint(remote),
    state,
    uid: Number(uid),
    link: `socket:[${inode}]`,
  };
}

/** The TCP sockets that accept connections from loopback. */
async function listeningSockets(): Promise<{ link: string; port: number; uid: number; onlyIpv6: boolean }[]> {
  return (await tcpRows())
    .filter((row) => row.includes(` ${TCP_LISTEN} `))
    .flatMap((row) => {
      const { local, state, uid, link } = parseTcpRow(row);
      if (state !== TCP_LISTEN || !REACHES_LOOPBACK.test(local.address)) return [];
      return { link, port: local.port, uid, onlyIpv6: local.address === IPV6_LOOPBACK };
    });
}

function openFilesOf(pid: number): string[] {
  const descriptors = attempt(() => readdirSync(`/proc/${pid}/fd`)) ?? [];
  return descriptors.map((descriptor) => attempt(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`)) ?? '');
}

function markOf(pid: number): string | undefined {
  const environment = attempt(() => readFileSync(`/proc/${pid}/environ`, 'latin1')) ?? '';
  return environment
    .split('\0')
    .find((entry) => entry.startsWith(`${MARK_VARIABLE}=`))
    ?.slice(MARK_VARIABLE.length + 1);
}

function nameOf(pid: number): string {
  const name = attempt(() => readFileSync(`/proc/${pid}/comm`, 'utf8').trim()) ?? 'unknown';
  // Newer versions of Node name their first thread, which hides the program's name.
  return name.endsWith('MainThread') ? 'node' : name;
}

function pageSize(): number {
  const pages = Number(readFileSync('/proc/self/statm', 'latin1').split(' ')[1]);
  return 2 ** Math.round(Math.log2(process.memoryUsage.rss() / pages));
}
