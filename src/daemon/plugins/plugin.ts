import { messageOf } from '../../primitives/errors.ts';
import type { PluginState, Settings } from '../../protocol/plugins.ts';
import type { HostRpc, RemoteExport } from '../../protocol/rpc.ts';
import type { Program } from '../../protocol/programs.ts';
import type { ServiceInfo } from '../../protocol/services.ts';
import { Failure, sentence } from '../failure.ts';
import { Backoff } from '../flow/backoff.ts';
import { SerialQueue } from '../../primitives/serial-queue.ts';
import type { Log } from '../logs/log.ts';
import type { ServiceOwner } from '../services/service-owner.ts';
import type { Service } from '../services/service.ts';
import type { Supervisor } from '../services/supervisor.ts';
import type { ValidPlugin } from './discovery.ts';
import { loadsAtStart } from './load-at-start.ts';
import { dataDirOf } from './plugin-command.ts';
import { runStartHooks, spawnPlugin, stopProcess, type LaunchEnvironment } from './plugin-launch.ts';
import type { PluginProcess } from './plugin-process.ts';
import type { UnloadedPeriod } from './unloaded-period.ts';
import { Unloader } from './unloader.ts';

type Status =
  | { state: 'disabled' | 'starting' | 'running' | 'stopping' }
  /** `blocked`: it waits for something outside itself, and is started when that changes. */
  | { state: 'failed'; error: string; blocked: boolean };

/** The time from a start to a stop or a failure. A plugin that is unloaded in between has several processes in it. */
export interface PluginRun {
  /** The latest one, which may have ended. A plugin that began unloaded has none until its first load. */
  process: PluginProcess | undefined;
  readonly since: number;
}

export interface PluginEnvironment extends LaunchEnvironment {
  readonly supervisor: Supervisor;
  hostRpc(plugin: Plugin, process: PluginProcess): HostRpc;
  /** Why the plugin cannot start now, if it cannot. */
  obstacle(plugin: Plugin): string | undefined;
  settingsOf(plugin: Plugin): Settings;
  importsOf(plugin: Plugin): RemoteExport[];
  /** Whether it must stay loaded, though it has nothing to do. */
  isNeeded(plugin: Plugin): boolean;
  changed(plugin: Plugin): void;
}

/** Between two states it may call a hook, and one without a command lives in the plugin's process. */
const needsItsPlugin = ({ state, spec }: Service): boolean =>
  state === 'starting' || state === 'stopping' || (state === 'running' && spec.command === undefined);

/** One plugin's life cycle. Its transitions run one at a time; a stop cuts a start short. */
export class Plugin implements ServiceOwner {
  readonly id: string;
  readonly log: Log;
  readonly dataDir: string;
  /** Replaced only while the plugin has no process, or is about to get a new one. */
  source: ValidPlugin;
  process: PluginProcess | undefined;
  /** The latest one, which may have ended. */
  run: PluginRun | undefined;
  /** The services that the current process has defined. */
  readonly defined = new Set<string>();
  /** Resolves once the services that start with the plugin are ready or have failed. */
  servicesSettled: Promise<void> = Promise.resolve();
  startedInMs: number | undefined;
  /** Set when the last start failed in a way that trying again cannot mend. */
  refusal: Failure | undefined;
  readonly #environment: PluginEnvironment;
  readonly #queue = new SerialQueue();
  readonly #backoff: Backoff;
  readonly #unloader: Unloader;
  #status: Status = { state: 'disabled' };
  /** Aborted, and replaced, by each stop. */
  #starts = new AbortController();

  constructor(source: ValidPlugin, log: Log, environment: PluginEnvironment) {
    this.id = source.manifest.id;
    this.source = source;
    this.log = log;
    this.dataDir = dataDirOf(environment.home, this.id);
    this.#environment = environment;
    this.#backoff = new Backoff(environment.limits.restarts);
    this.#unloader = new Unloader(
      {
        queue: this.#queue,
        candidate: () => (this.#mayUnload ? this.hookHost : undefined),
        isNeeded: () => environment.isNeeded(this),
        reloadAfterMinutes: () => this.source.manifest.reloadAfterMinutes,
        unload: () => this.#unload(),
        requestLoad: (period) => this.#requestLoad(period),
      },
      environment.limits.plugins.unloadAfterMs,
    );
  }

  get name(): string {
    return this.source.manifest.name;
  }

  get state(): PluginState {
    return this.#status.state;
  }

  get error(): string | undefined {
    return this.#status.state === 'failed' ? this.#status.error : undefined;
  }

  get blocked(): boolean {
    return this.#status.state === 'failed' && this.#status.blocked;
  }

  get retryAt(): Date | undefined {
    return this.#backoff.retryAt;
  }

  get mayRunCommands(): boolean {
    return this.source.manifest.permissions.process;
  }

  get programs(): readonly Program[] {
    return this.source.manifest.programs;
  }

  get hookHost(): PluginProcess | undefined {
    return this.process?.alive ? this.process : undefined;
  }

  /** Stays true while it is being loaded again. */
  get isUnloaded(): boolean {
    return this.#unloader.period !== undefined;
  }

  get isResting(): boolean {
    return this.isUnloaded || (this.state === 'running' && this.#environment.idle.isIdle);
  }

  /** Every call to the plugin's process goes through this. If it cannot be loaded, `work` finds it failed. */
  whileLoaded<T>(work: () => Promise<T>): Promise<T> {
    return this.#unloader.whileLoaded(work);
  }

  resumePolls(): void {
    this.#unloader.resumePolls();
  }

  /** The process of a plugin that has finished starting. Throws a 503 otherwise. */
  requireRunning(): PluginProcess {
    if (this.state === 'running' && this.hookHost) return this.hookHost;
    const why = this.error ?? `${this.name} is ${this.state === 'running' ? 'not running' : this.state}.`;
    throw new Failure(503, 'plugin-unavailable', why);
  }

  serviceChanged(service: ServiceInfo): void {
    this.hookHost?.rpc.serviceChanged.asEvent(service).catch(() => {});
    // It hears of the state when it defines the service again.
    const { period } = this.#unloader;
    if (period && !this.hookHost) this.#requestLoad(period);
    this.#unloader.restartTimer();
  }

  /** It began unloaded and has not been loaded since, so it has yet to publish its UI. */
  get awaitsFirstLoad(): boolean {
    return this.isUnloaded && !this.run?.process;
  }

  /** Resolves once it is running or has failed. With `mayDefer`, it may begin unloaded. Never rejects. */
  start(mayDefer = false): Promise<void> {
    const { signal } = this.#starts;
    return this.#queue.run(() => {
      if (this.state !== 'running') this.#backoff.reset();
      return this.#start(signal, mayDefer && !loadsAtStart(this.source.manifest, this.dataDir));
    });
  }

  /** Gives it a new process. Its commands carry on. */
  restart(why: string): Promise<void> {
    const { signal } = this.#starts;
    return this.#queue.run(async () => {
      if (signal.aborted || this.state === 'disabled') return;
      this.log.write(`Restarting, since ${sentence(why)}`);
      if (this.#unloader.period?.report?.hasStopHook) await this.#load(signal);
      this.#backoff.reset();
      await this.#shutDown(() => this.#environment.supervisor.suspend(this.id));
      await this.#start(signal);
    });
  }

  /** Gives up a start that is under way. A stop must follow. */
  cancelStart(): void {
    if (this.state !== 'starting') return;
    this.refusal = new Failure(409, 'start-cancelled', `${this.name} was disabled while it was starting.`);
    this.#abortStarts();
  }

  /** Stops its services, then the plugin. Never rejects. */
  stop(): Promise<void> {
    this.#abortStarts();
    return this.#queue.run(async () => {
      if (this.#unloader.period?.report?.hasStopHook) await this.#load(new AbortController().signal);
      this.#backoff.reset();
      if (this.state === 'disabled') return;
      await this.#shutDown(() => this.#environment.supervisor.retire(this.id));
      this.#set({ state: 'disabled' });
    });
  }

  #abortStarts(): void {
    this.#starts.abort(new Error('it was disabled'));
    this.#starts = new AbortController();
  }

  async #start(cancel: AbortSignal, unloaded = false): Promise<void> {
    if (cancel.aborted || this.state === 'running') return;
    this.#backoff.cancel();
    this.refusal = undefined;
    const obstacle = this.#environment.obstacle(this);
    if (obstacle) {
      if (obstacle !== this.error) this.#set({ state: 'failed', error: obstacle, blocked: true });
      return;
    }

    const startedAt = performance.now();
    this.#set({ state: 'starting' });
    try {
      const process = unloaded ? undefined : await this.#boot(cancel);
      this.startedInMs = performance.now() - startedAt;
      this.run = { process, since: Date.now() };
      this.log.write(
        process ? `Started (pid ${process.tree.root.pid}).` : 'Started. It is loaded when it is needed.',
      );
      this.servicesSettled = this.#environment.supervisor.activate(this.id, this.defined);
      this.#set({ state: 'running' }, unloaded);
      if (process) this.#watch(process, this.run.since, cancel);
    } catch (error) {
      await this.#abandonBoot('could not start', error, cancel);
    }
  }

  #watch(process: PluginProcess, since: number, cancel: AbortSignal): void {
    this.#unloader.restartTimer();
    void process.ended.then((reason) =>
      this.#queue.run(
        () =>
          this.process === process &&
          this.#fail(`${this.name} failed: ${sentence(reason)}`, Date.now() - since, cancel),
      ),
    );
  }

  async #abandonBoot(what: string, error: unknown, cancel: AbortSignal): Promise<void> {
    const reason = this.process?.reason ?? messageOf(error);
    await this.process?.end(reason);
    if (cancel.aborted) this.process = undefined;
    else this.#fail(`${this.name} ${what}: ${sentence(reason)}`, 0, cancel);
  }

  get #mayUnload(): boolean {
    if (!this.source.manifest.unloadWhenIdle || this.state !== 'running') return false;
    return !this.#environment.supervisor.list(this.id).some(needsItsPlugin);
  }

  async #unload(): Promise<void> {
    const { process } = this;
    this.process = undefined;
    await process?.end('it was unloaded');
  }

  #requestLoad(period: UnloadedPeriod): void {
    const { signal } = this.#starts;
    void this.#queue.run(() => (this.#unloader.period === period ? this.#load(signal) : undefined));
  }

  /** Nobody is told, since it has read as running all along. Never rejects. */
  async #load(cancel: AbortSignal): Promise<void> {
    const { run } = this;
    if (!this.isUnloaded || !run || cancel.aborted) return;
    try {
      run.process = await this.#boot(cancel);
      this.#unloader.endPeriod();
      this.#watch(run.process, run.since, cancel);
    } catch (error) {
      const what = run.process ? 'could not be loaded again' : 'could not start';
      run.process = this.process ?? run.process;
      await this.#abandonBoot(what, error, cancel);
    }
  }

  async #boot(cancel: AbortSignal): Promise<PluginProcess> {
    const environment = this.#environment;
    this.defined.clear();
    const process = await spawnPlugin(environment, this, (own) => environment.hostRpc(this, own));
    this.process = process;
    const given = { settings: environment.settingsOf(this), imports: environment.importsOf(this) };
    await runStartHooks(environment, this, process, given, cancel);
    return process;
  }

  #fail(cause: string, ranForMs: number, cancel: AbortSignal): void {
    this.process = undefined;
    this.#environment.supervisor.suspend(this.id);
    const retry = () => void this.#queue.run(() => this.#start(cancel));
    const error = this.refusal ? cause : `${cause} ${this.#backoff.schedule(ranForMs, retry)}`;
    this.log.write(`ERROR ${error}`);
    this.#set({ state: 'failed', error, blocked: false });
  }

  async #shutDown(dealWithServices: () => unknown): Promise<void> {
    this.#set({ state: 'stopping' });
    await dealWithServices();
    if (!this.process) return;
    await stopProcess(this.#environment, this, this.process);
    this.process = undefined;
    this.log.write('Stopped.');
  }

  #set(status: Status, unloaded = false): void {
    this.#status = status;
    this.#unloader.endPeriod();
    if (unloaded) this.#unloader.beginPeriod();
    this.#environment.changed(this);
  }
}
