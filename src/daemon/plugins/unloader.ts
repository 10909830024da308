import type { SerialQueue } from '../../primitives/serial-queue.ts';
import type { IdleReport } from '../../protocol/rpc.ts';
import type { PluginProcess } from './plugin-process.ts';
import { UnloadedPeriod } from './unloaded-period.ts';

/** A load costs as much CPU as minutes of polling, so a plugin whose metrics are read that often waits this many times longer. */
const PATIENCE = 10;
const RETRY_MS = 1000;

/** A plugin, as far as unloading it goes. */
export interface Unloadable {
  /** Its transitions, which run one at a time. */
  readonly queue: SerialQueue;
  /** Its process, if that may be unloaded as far as its manifest, its state and its services go. */
  candidate(): PluginProcess | undefined;
  /** Whether some part of the daemon must not be kept waiting for it. Nothing announces a change of that. */
  isNeeded(): boolean;
  reloadAfterMinutes(): number | undefined;
  /** Ends its process. */
  unload(): Promise<void>;
  /** Gives it a new process, in its turn, unless that period is over by then. */
  requestLoad(period: UnloadedPeriod): void;
}

/** Unloads a plugin that has not been used for a while and has no work of its own, and has it loaded when it is needed. */
export class Unloader {
  readonly #plugin: Unloadable;
  readonly #usualDelayMs: number;
  #delayMs: number;
  #period: UnloadedPeriod | undefined;
  #timer: NodeJS.Timeout | undefined;
  #uses = 0;
  /** The process whose answer is awaited, which takes as long as its work. */
  #asked: PluginProcess | undefined;

  constructor(plugin: Unloadable, delayMs: number) {
    this.#plugin = plugin;
    this.#usualDelayMs = this.#delayMs = delayMs;
  }

  /** Set while the plugin is unloaded, or is being loaded again. */
  get period(): UnloadedPeriod | undefined {
    return this.#period;
  }

  async whileLoaded<T>(work: () => Promise<T>): Promise<T> {
    this.#uses++;
    try {
      const period = this.#period;
      if (period) {
        this.#plugin.requestLoad(period);
        await period.over;
      }
      return await work();
    } finally {
      this.#uses--;
      this.restartTimer();
    }
  }

  /** Its metrics are wanted. */
  resumePolls(): void {
    const period = this.#period;
    if (period?.report?.hasPausedPolls) {
      const patientMs = PATIENCE * this.#usualDelayMs;
      this.#delayMs = period.lengthMs < patientMs ? patientMs : this.#usualDelayMs;
      this.#plugin.requestLoad(period);
    } else if (this.#delayMs > this.#usualDelayMs) {
      this.restartTimer();
    }
  }

  /** `report` is what the last process said, if there was one. */
  beginPeriod(report?: IdleReport): void {
    const plugin = this.#plugin;
    const period = new UnloadedPeriod(report, plugin.reloadAfterMinutes(), () => plugin.requestLoad(period));
    this.#period = period;
  }

  endPeriod(): void {
    this.#period?.end();
    this.#period = undefined;
  }

  /** Counts the delay from now. */
  restartTimer(delayMs = this.#delayMs): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (!this.#candidate) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.#plugin.isNeeded()) this.restartTimer(Math.max(this.#delayMs, RETRY_MS));
      else this.#tryToUnload().catch(console.error);
    }, delayMs).unref();
  }

  get #candidate(): PluginProcess | undefined {
    return this.#uses > 0 || this.#period ? undefined : this.#plugin.candidate();
  }

  async #tryToUnload(): Promise<void> {
    const process = this.#candidate;
    if (!process || this.#asked === process) return;
    this.#asked = process;
    // It may only have been in the middle of an exchange with the daemon.
    let retryMs = Math.min(this.#delayMs, RETRY_MS);
    try {
      const report = await process.rpc.whenIdle().catch(() => null);
      if (!report) return;
      // A child that Node has been told not to wait for would end with the plugin.
      if ((await process.tree.members()).length > 1) retryMs = this.#delayMs;
      else
        await this.#plugin.queue.run(() =>
          this.#isStillIdle(process, report) ? this.#unload(report) : undefined,
        );
    } finally {
      if (this.#asked === process) this.#asked = undefined;
      if (!this.#timer) this.restartTimer(retryMs);
    }
  }

  #isStillIdle(process: PluginProcess, { messagesReceived }: IdleReport): boolean {
    // Any other message was on its way when the plugin answered.
    const hasReadAll = messagesReceived === process.messagesSent;
    return this.#candidate === process && !this.#timer && hasReadAll && !this.#plugin.isNeeded();
  }

  #unload(report: IdleReport): Promise<void> {
    this.beginPeriod(report);
    return this.#plugin.unload();
  }
}
