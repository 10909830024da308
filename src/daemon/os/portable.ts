import { freemem, totalmem } from 'node:os';
import { isOpen } from '../../primitives/loopback-ports.ts';
import { listeningSockets, openConnections, workingFolder, type OpenSocket } from './lsof.ts';
import type { Connection, Listener, Platform, ProcessInfo } from './platform.ts';
import { allProcesses, marksOf, oneProcess, pendingSignalsOf, type ListedProcess } from './ps.ts';
import { runTool } from './run-tool.ts';
import { usedBytesIn } from './vm-stat.ts';

const keyOf = ({ pid, identity }: ListedProcess): string => `${pid} ${identity}`;

/** Uses `ps`, `lsof` and `vm_stat`, for systems without /proc. It cannot divide shared memory. */
export class PortablePlatform implements Platform {
  /** Read once in a process's life, since that takes further runs of `ps`. */
  #marks = new Map<string, string | undefined>();
  /** The last answer of `portsOf` for each process, which stands in while `lsof` fails. */
  #ports = new Map<number, number[]>();

  async listProcesses(): Promise<ProcessInfo[]> {
    const processes = await allProcesses();
    const earlier = this.#marks;
    // The daemon's children are known without a mark, and one of them is the `ps` that has just run.
    const unread = processes.filter((each) => each.parent !== process.pid && !earlier.has(keyOf(each)));
    const found = await marksOf(unread.map(({ pid }) => pid));
    const marked = processes.map((each) => ({
      ...each,
      mark: earlier.get(keyOf(each)) ?? found.get(each.pid),
    }));
    this.#marks = new Map(marked.map((each) => [keyOf(each), each.mark]));
    const living = new Set(processes.map(({ pid }) => pid));
    this.#ports = new Map([...this.#ports].filter(([pid]) => living.has(pid)));
    return marked;
  }

  async identify(pid: number): Promise<string | undefined> {
    return (await oneProcess(pid))?.identity;
  }

  async memoryOf({ residentBytes }: ProcessInfo): Promise<number> {
    return residentBytes;
  }

  /** On macOS `freemem` leaves out the file cache, which soon fills all memory that is not in use. */
  async usedMemory(): Promise<number> {
    const report = await runTool('vm_stat', []).catch(() => '');
    return usedBytesIn(report) ?? totalmem() - freemem();
  }

  async listenersOn(port: number, likely: readonly number[]): Promise<Listener[]> {
    const sockets = await listeningSockets([`-iTCP:${port}`]).catch(() => []);
    // What `lsof` did not show may be another user's, or `lsof` may have failed.
    if (sockets.length === 0) return (await isOpen(port)) ? [{ process: undefined, uid: undefined }] : [];

    // Workers share their master's socket, and may have ended by now.
    const byAddress = new Map<string, OpenSocket>();
    for (const socket of sockets)
      if (!byAddress.has(socket.address) || likely.includes(socket.pid))
        byAddress.set(socket.address, socket);
    return [...byAddress.values()].map(({ pid, name, uid, address }) => ({
      process: { pid, name },
      uid,
      onlyIpv6: address.startsWith('['),
    }));
  }

  pendingSignals(pid: number): Promise<number> {
    return pendingSignalsOf(pid);
  }

  folderOf(pid: number): Promise<string | undefined> {
    return workingFolder(pid).catch(() => undefined);
  }

  async portsOf(pids: readonly number[]): Promise<Map<number, number[]>> {
    if (pids.length === 0) return new Map();
    const sockets = await listeningSockets(['-p', pids.join(), '-iTCP']).catch(() => undefined);
    const portsOfOne = (pid: number): number[] => {
      if (!sockets) return this.#ports.get(pid) ?? [];
      return [...new Set(sockets.filter((socket) => socket.pid === pid).map(({ port }) => port))];
    };
    const byPid = new Map(pids.map((pid) => [pid, portsOfOne(pid)]));
    for (const [pid, ports] of byPid) this.#ports.set(pid, ports);
    return byPid;
  }

  async connections(pids: readonly number[]): Promise<Connection[]> {
    const open = pids.length > 0 ? await openConnections(pids).catch(() => []) : [];
    return open.map((ports) => ({ ...ports, isOpen: true, isOwn: true }));
  }
}
