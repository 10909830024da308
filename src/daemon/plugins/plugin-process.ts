import type { ChildProcess } from 'node:child_process';
import { createBirpc, type BirpcReturn } from 'birpc';
import {
  RPC_OPTIONS,
  type CallId,
  type HookInput,
  type HostRpc,
  type PluginRpc,
} from '../../protocol/rpc.ts';
import type { ServiceHook } from '../../protocol/service-definition.ts';
import { Failure } from '../failure.ts';
import { seconds, untilAborted, waitAtMost } from '../flow/deadline.ts';
import type { Log } from '../logs/log.ts';
import type { ProcessTree, StopOptions } from '../processes/process-tree.ts';
import type { Command, MarkedChild } from '../os/spawn-marked.ts';
import { describeExit, type Spawned, type Spawner } from '../processes/spawner.ts';
import type { HookHost } from '../services/service-owner.ts';
import type { Limits } from '../store/limits.ts';
import { Heartbeat } from './heartbeat.ts';
import { killAfterDaemon } from './watchdog.ts';

/** How long a process that was let go, and whatever it started, get to exit. */
const EXIT_MS = 500;
const STOP: StopOptions = { signal: 'SIGTERM', target: 'tree', timeoutMs: EXIT_MS };

export interface ProcessOptions {
  name: string;
  command: Command;
  /** A process that already runs that command. */
  started: MarkedChild | undefined;
  log: Log;
  limits: Limits['plugins'];
  spawner: Spawner;
  /** What the plugin may ask of the daemon. */
  host: (process: PluginProcess) => HostRpc;
}

/** A plugin's process and the channel to it. It is watched for hangs and for its use of memory. */
export class PluginProcess implements HookHost {
  readonly rpc: BirpcReturn<PluginRpc, HostRpc>;
  /** Resolves, once all its processes are gone, to a phrase such as "it exited with code 1". */
  readonly ended: Promise<string>;
  memoryBytes: number | undefined;
  messagesSent = 0;
  readonly #options: ProcessOptions;
  readonly #listeners = new Set<() => void>();
  #spawned!: Spawned;
  #resolveEnded!: (reason: string) => void;
  #receive!: (message: unknown) => unknown;
  #reason: string | undefined;
  #outOfMemory = false;
  #heartbeat: Heartbeat | undefined;
  #calls = 0;

  private constructor(options: ProcessOptions) {
    this.#options = options;
    this.ended = new Promise((resolve) => (this.#resolveEnded = resolve));
    this.rpc = createBirpc<PluginRpc, HostRpc>(options.host(this), {
      ...RPC_OPTIONS,
      post: (frame: object) => {
        this.#spawned.child.send(frame, () => {});
        this.messagesSent++;
      },
      on: (receive) => void (this.#receive = receive),
    });
  }

  static async spawn(options: ProcessOptions): Promise<PluginProcess> {
    const plugin = new PluginProcess(options);
    await plugin.#spawn();
    return plugin;
  }

  get tree(): ProcessTree {
    return this.#spawned.tree;
  }

  get alive(): boolean {
    return !this.rpc.$closed;
  }

  onEnd(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  newCallId(): CallId {
    this.#heartbeat?.expectWork();
    return ++this.#calls;
  }

  /** Makes a call that the plugin is told to abort, and that rejects at once, when `signal` aborts. */
  async call<T>(invoke: (call: CallId) => Promise<T>, signal: AbortSignal): Promise<T> {
    signal.throwIfAborted();
    if (!this.alive) throw this.#gone();
    const call = this.newCallId();
    try {
      return await untilAborted(invoke(call), signal);
    } finally {
      if (signal.aborted) this.abort(call);
    }
  }

  abort(call: CallId): void {
    this.rpc.abort.asEvent(call).catch(() => {});
  }

  runHook(serviceId: string, hook: ServiceHook, input: HookInput, signal: AbortSignal): Promise<unknown> {
    return this.call((call) => this.rpc.runHook(call, serviceId, hook, input), signal);
  }

  sampled(memoryBytes: number): void {
    const { memoryMegabytes } = this.#options.limits;
    this.memoryBytes = memoryBytes;
    if (memoryBytes > memoryMegabytes * 1024 * 1024)
      this.kill(`it ran out of memory (the limit is ${memoryMegabytes} MB)`);
  }

  /** Fails its calls at once, and ends it without asking. */
  kill(reason: string): void {
    this.#close(reason);
    this.#spawned.child.kill('SIGKILL');
  }

  /** Lets go of it, so that it exits once its output is written. */
  async end(reason: string): Promise<void> {
    this.#close(reason);
    if (this.#spawned.child.connected) this.#spawned.child.disconnect();
    await waitAtMost(EXIT_MS, this.#spawned.exited);
    this.#spawned.child.kill('SIGKILL');
    await this.ended;
  }

  async #spawn(): Promise<void> {
    const { spawner, command, started, log, limits } = this.#options;
    const attach = (child: ChildProcess) => {
      log.capture(child.stdout, 'stdout');
      log.capture(child.stderr, 'stderr');
      child.stderr?.on(
        'data',
        (piece: Buffer) => (this.#outOfMemory ||= piece.includes('heap out of memory')),
      );
      // A library may use process.send for messages of its own, which are not ours to fail on.
      child.on('message', (message) => void Promise.resolve(this.#receive(message)).catch(() => {}));
    };
    this.#spawned = await (started
      ? spawner.adopt(started, STOP, attach)
      : spawner.spawn(command, STOP, attach));
    this.#heartbeat = new Heartbeat(
      limits.unresponsiveMs,
      () => this.rpc.ping(),
      () => this.kill(`it did not respond for ${seconds(limits.unresponsiveMs)}, as in an endless loop`),
    );
    void this.#spawned.exited.then(killAfterDaemon(this.tree.root.pid));

    void this.#spawned.exited.then(async (exit) => {
      await this.#spawned.stop().catch(console.error);
      this.#close(
        this.#outOfMemory
          ? `it ran out of memory (its heap may hold ${limits.heapMegabytes} MB)`
          : `it ${describeExit(exit)}`,
      );
      this.#resolveEnded(this.#reason!);
    });
  }

  #close(reason: string): void {
    if (this.#reason !== undefined) return;
    this.#reason = reason;
    this.#heartbeat?.stop();
    this.rpc.$close(this.#gone());
    for (const listener of this.#listeners) listener();
  }

  /** Why it is no longer alive. */
  get reason(): string | undefined {
    return this.#reason;
  }

  #gone(): Failure {
    return new Failure(503, 'plugin-unavailable', `${this.#options.name} is not running: ${this.#reason}.`);
  }
}
