import { contract } from '../../composition/index.ts';

export interface ProcessInfo {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  /** The name of its program, or the title that it has set. The system may cut it short. */
  readonly name: string;
  /** `stopped` is by a signal or a debugger. `running` includes waiting for a core or a disk. */
  readonly state: 'running' | 'sleeping' | 'stopped';
  /** Differs between two processes that had the same pid. */
  readonly identity: string;
  /** Its own CPU time and, where the system tells, that of the children it has waited for. */
  readonly cpuSeconds: number;
  /** Whether it is using a core or waiting for one. Given only where `cpuSeconds` may lack the children's time. */
  readonly runnable?: boolean;
  /** Whether it has loaded no program since it was forked. Given only where the system tells. */
  readonly isBareFork?: boolean;
  readonly residentBytes: number;
  readonly mark: string | undefined;
}

/** From the letter that /proc and `ps` give. */
export function stateOf(letter: string): ProcessInfo['state'] {
  if (/^[RDU]/.test(letter)) return 'running';
  return /^[Tt]/.test(letter) ? 'stopped' : 'sleeping';
}

/** A socket that accepts connections to a loopback port. */
export interface Listener {
  /** Unknown if the system does not let this user see the process. */
  readonly process: { readonly pid: number; readonly name: string } | undefined;
  /** Unknown if all that the system tells is that the port is open. */
  readonly uid: number | undefined;
  /** Whether it is bound to ::1, which leaves the same port of 127.0.0.1 to another process. */
  readonly onlyIpv6?: boolean;
}

/** One end of a TCP connection between two programs on this machine. */
export interface Connection {
  readonly localPort: number;
  readonly remotePort: number;
  /** False for one that has ended, which the system may list for another minute. */
  readonly isOpen: boolean;
  /** Whether one of the processes that were asked about holds it. */
  readonly isOwn: boolean;
}

/** All that the daemon asks of the operating system beyond Node's own API. */
export interface Platform {
  /** Every process that has not ended. One that an earlier call has listed may be left out, unless it `isWanted`. */
  listProcesses(isWanted?: (pid: number) => boolean): Promise<ProcessInfo[]>;
  /** The `identity` of a process, or `undefined` if it has ended. */
  identify(pid: number): Promise<string | undefined>;
  /** A process's memory, with each shared page divided among its users where the system can tell. */
  memoryOf(process: ProcessInfo): Promise<number>;
  /** The bytes of the machine's memory that are in use, without the caches that the system gives up on demand. */
  usedMemory(): Promise<number>;
  /** `likely` names the processes to look at first, and to prefer when several share a socket. */
  listenersOn(port: number, likely: readonly number[]): Promise<Listener[]>;
  /** The signals from 1 to 32 that have been sent to a process and not yet handled. Signal 1 is the lowest bit. */
  pendingSignals(pid: number): Promise<number>;
  /** A process's working folder, without links, or `undefined` if this user cannot see it. */
  folderOf(pid: number): Promise<string | undefined>;
  /** By pid, the loopback ports on which these processes accept connections, over IPv4 or IPv6. `ownPorts` are the daemon's, and need not be looked for. */
  portsOf(pids: readonly number[], ownPorts?: ReadonlySet<number>): Promise<Map<number, number[]>>;
  /** The loopback connections of these processes and, where the system tells, all others and those lately closed. */
  connections(pids: readonly number[]): Promise<Connection[]>;
}

export const PlatformContract = contract<Platform>('daemon.platform');
