import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../primitives/errors.ts';
import { SerialQueue } from '../../primitives/serial-queue.ts';
import type { Activity } from '../../protocol/activity.ts';
import type { Plan } from '../../protocol/project-plan.ts';
import type { ProjectState, UpOptions } from '../../protocol/projects.ts';
import { Failure, sentence } from '../failure.ts';
import { IdleTimer } from './idle-timer.ts';
import { readPlan } from './plan/index.ts';
import { assertAgreed, prepare } from './preparations.ts';
import { Progress, StepError, type Operation } from './progress.ts';
import { isActive, ProjectCommands } from './project-commands.ts';
import type { ProjectFile, ProjectRecord } from './project-file.ts';
import { ProjectStack, type ProjectHost } from './project-stack.ts';
import { ProjectUsage } from './project-usage.ts';
import { RequestGate } from './request-gate.ts';
import { Staleness } from './staleness.ts';

export type Status =
  { state: Exclude<ProjectState, 'failed'> } | { state: 'failed'; error: string; lastLines: string[] };

/** The list that a project is in. */
export interface ProjectOwner {
  parentOf(project: Project): Readonly<ProjectRecord> | undefined;
  /** Gives it the name that its plan now has, and a domain that is free. */
  rename(project: Project, name: string): Promise<void>;
  /** Resolves once the plugins have started, so that it can use them. */
  started(): Promise<void>;
  changed(project: Project): void;
  happened(project: Project, kind: Activity['kind'], message: string): void;
}

/** One project's life cycle. Its operations run one at a time, and a stop cuts them short. */
export class Project {
  readonly file: ProjectFile;
  readonly commands: ProjectCommands;
  readonly stack: ProjectStack;
  readonly progress = new Progress(() => this.#owner.changed(this));
  readonly staleness = new Staleness(() => this.readPlan());
  readonly #host: ProjectHost;
  readonly #owner: ProjectOwner;
  readonly #usage: ProjectUsage;
  readonly #gate: RequestGate;
  readonly #idleTimer: IdleTimer;
  readonly #queue = new SerialQueue();
  #status: Status;
  /** Aborted, and replaced, by each stop. */
  #operations = new AbortController();
  #waking: Promise<void> | undefined;
  #holds = 0;
  #isRetired = false;

  constructor(file: ProjectFile, host: ProjectHost, owner: ProjectOwner) {
    this.file = file;
    this.#host = host;
    this.#owner = owner;
    this.#status = { state: file.record.left === 'up' ? 'sleeping' : 'stopped' };
    this.commands = new ProjectCommands(file, host, ({ state, task }) => {
      // A process that the user starts by name needs the rest of its project.
      if (state === 'starting' && !task && this.#status.state === 'sleeping') this.wake().catch(() => {});
      owner.changed(this);
    });
    const { sites, os, supervisor } = host;
    this.#usage = new ProjectUsage({ file, commands: this.commands, sites, os, isBusy: () => this.isBusy });
    this.#gate = new RequestGate({
      file,
      sites,
      supervisor,
      usage: this.#usage,
      state: () => this.#status.state,
      wake: () => owner.started().then(() => this.wake()),
      phpSocket: () => this.stack.php.socket,
    });
    this.stack = new ProjectStack({
      host,
      file,
      commands: this.commands,
      gate: this.#gate,
      parent: () => owner.parentOf(this),
    });
    this.#idleTimer = new IdleTimer({
      file,
      usage: this.#usage,
      processes: this.stack.processes,
      sleep: (isStillIdle) => this.sleep(isStillIdle),
    });
  }

  get id(): string {
    return this.file.record.id;
  }

  /** What the console has made of it. Its processes may have crashed or been stopped since. */
  get status(): Status {
    return this.#status;
  }

  /** Whether a task, or a command of `wdc exec`, is running. */
  get isBusy(): boolean {
    return this.#holds > 0 || this.commands.all.some((service) => service.spec.task && isActive(service));
  }

  readPlan(): Promise<Plan> {
    return readPlan(this.file.record.root, this.#host.plugins.kinds);
  }

  /** A mistake in its files, or a question without an answer, leaves the project as it was. */
  up(options: UpOptions): Promise<void> {
    return this.run(async (operation) => {
      if (this.#isGone) throw this.#missing();
      const firstPlan = await this.readPlan();
      const installs = await this.stack.installsFor(firstPlan, options, operation);
      const preparations = [...(await this.stack.preparationsFor(firstPlan)), ...installs.preparations];
      assertAgreed(preparations, options);

      const wasRunning = this.stack.processes.services.some(isActive);
      await this.#start(operation, async () => {
        for (const warning of installs.warnings) operation.progress.warnings.add(warning);
        await prepare(preparations, options, operation);
        // A copied `.env` may name further resources.
        const plan = preparations.length > 0 ? await this.readPlan() : firstPlan;
        const further = (await this.stack.preparationsFor(plan)).filter(({ question }) => !question);
        await prepare(further, options, operation);
        await this.#owner.rename(this, plan.name);
        // Another terminal's PATH is no reason to restart what runs.
        if (options.path && !wasRunning) await this.file.update((draft) => void (draft.path = options.path!));
        this.staleness.reset();
        await this.stack.bringUp(plan, options, operation);
      });
      this.#owner.happened(this, 'started', `${this.id} is up.`);
    });
  }

  /** Starts what the last `wdc up` brought up. Calls that come meanwhile share the work. */
  wake({ mayHoldRequests = true } = {}): Promise<void> {
    if (this.#status.state === 'running') return Promise.resolve();
    const work = async (operation: Operation) => {
      if (this.#status.state === 'running') return;
      if (this.#isGone) throw this.#missing();
      if (this.file.record.left !== 'up')
        throw new Failure(409, 'project-not-up', `${this.id} is not up. Run \`wdc up\` in its folder.`);
      await this.resume(operation, mayHoldRequests);
      this.#owner.happened(this, 'started', `${this.id} woke up.`);
    };
    return (this.#waking ??= this.run(work).finally(() => (this.#waking = undefined)));
  }

  /** With `isStillIdle`, any sign of use calls it off. Without, requests that are under way get a moment to end. */
  sleep(isStillIdle?: () => Promise<boolean>): Promise<void> {
    return this.run(async () => {
      if (this.#status.state === 'sleeping' || (await isStillIdle?.()) === false) return;
      const { left, sites } = this.file.record;
      if (left !== 'up' || this.#status.state === 'missing')
        throw new Failure(409, 'project-not-up', `${this.id} is not up, so it cannot sleep.`);
      if (sites.length === 0)
        throw new Failure(
          409,
          'project-has-no-url',
          `${this.id} has no URL, so no request could wake it. Use \`wdc down\`.`,
        );
      await (isStillIdle ? this.#gate.close() : this.#gate.drain());
      // A request may have come before the web servers knew.
      if ((await isStillIdle?.()) === false) return this.#gate.open();
      this.#set({ state: 'sleeping' });
      await this.stack.stop();
      this.#owner.happened(this, 'stopped', `${this.id} went to sleep.`);
    });
  }

  /** Stops even if the choice cannot be saved, and then says that it was not. */
  down(): Promise<void> {
    this.#cancel();
    return this.run(async () => {
      const wasStopped = this.#status.state === 'stopped';
      this.#set({ state: this.#isGone ? 'missing' : 'stopped' });
      await this.stack.stop();
      this.progress.reset();
      this.#owner.changed(this);
      if (!wasStopped) this.#owner.happened(this, 'stopped', `${this.id} was stopped.`);
      await this.file.update((draft) => void (draft.left = 'stopped'));
    });
  }

  /** Stops a project whose folder has gone, and notices when that is back. */
  async checkFolder(): Promise<void> {
    const isMissing = this.#status.state === 'missing';
    if (this.#isRetired || this.#isGone === isMissing) return;
    this.#set({ state: isMissing ? 'stopped' : 'missing' });
    if (!isMissing) await this.down();
  }

  /** Keeps it awake until the result is called. Resources that were started only for this then stop again. */
  hold(): () => void {
    this.#holds++;
    return () => {
      this.#holds--;
      this.#usage.touch();
      this.releaseResources();
    };
  }

  releaseResources(): void {
    const isIdle = () => ['stopped', 'sleeping'].includes(this.#status.state) && !this.isBusy;
    this.run(async () => isIdle() && this.stack.stopResources()).catch(() => {});
  }

  /** Notes a change of its data in the Activity feed. */
  report(message: string): void {
    this.#owner.happened(this, 'configured', message);
  }

  /** Runs `work` once earlier operations have ended. */
  run<T>(work: (operation: Operation) => Promise<T>): Promise<T> {
    const { signal } = this.#operations;
    return this.#queue.run(() => {
      if (this.#isRetired) throw new Failure(404, 'project-not-found', `${this.id} has been removed.`);
      signal.throwIfAborted();
      return work({ progress: this.progress, signal });
    });
  }

  /** Within an operation: starts the stored plan again. If that fails, no half of it is left running for nobody. */
  async resume(operation: Operation, mayHoldRequests = true): Promise<void> {
    try {
      await this.#start(operation, () => this.stack.resume(operation, mayHoldRequests));
    } catch (error) {
      // A task still needs the resources.
      await (this.isBusy
        ? Promise.all([this.#gate.close(), this.stack.processes.stop()])
        : this.stack.stop());
      throw error;
    }
  }

  /** Within an operation: stops its processes and tasks, and lets requests wait, while `work` changes their data. */
  async paused<T>(operation: Operation, work: () => Promise<T>): Promise<T> {
    const before = this.#status;
    const wasRunning = this.stack.processes.services.some(isActive) || before.state === 'running';
    this.#set({ state: 'starting' });
    await this.#gate.drain();
    await this.stack.stopApp();
    try {
      return await work();
    } finally {
      // If it does not come back, the project says why.
      if (wasRunning && !operation.signal.aborted) await this.resume(operation).catch(() => {});
      else this.#set(before);
    }
  }

  /** Ends it for good, as when the daemon stops, without changing how the user left it. */
  retire(): Promise<void> {
    this.#isRetired = true;
    this.#idleTimer.stop();
    this.#cancel();
    return this.#queue.run(async () => {
      await this.stack.processes.stop();
      await this.commands.retire();
    });
  }

  get #isGone(): boolean {
    const { root, worktree } = this.file.record;
    // A dev server may write its cache back into a worktree that git has removed.
    return !existsSync(root) || (worktree !== null && !existsSync(join(worktree, '.git')));
  }

  #missing(): Failure {
    const message = `The folder of ${this.id}, ${this.file.record.root}, has gone. \`wdc projects prune\` deletes its data.`;
    return new Failure(409, 'project-missing', message);
  }

  #cancel(): void {
    this.#operations.abort(
      new Failure(409, 'project-stopped', `${this.id} was stopped before that was done.`),
    );
    this.#operations = new AbortController();
  }

  async #start({ progress, signal }: Operation, work: () => Promise<void>): Promise<void> {
    progress.reset();
    this.#set({ state: 'starting' });
    try {
      await work();
      this.#set({ state: 'running' });
    } catch (cause) {
      signal.throwIfAborted();
      const lastLines = cause instanceof StepError ? cause.lastLines : [];
      const error = `${this.id} is not up: ${sentence(messageOf(cause).trim())}`;
      this.#set({ state: 'failed', error, lastLines });
      this.#owner.happened(this, 'failed', error);
      throw new Failure(422, 'project-failed', error, { lastLines });
    }
  }

  #set(status: Status): void {
    this.#status = status;
    if (status.state === 'running' && !this.#isRetired) this.#idleTimer.start();
    else this.#idleTimer.stop();
    this.#gate.stateChanged();
    this.#owner.changed(this);
  }
}
