import type { MetricsBatch } from '../../protocol/metrics.ts';
import type { EventHub } from '../events/event-hub.ts';
import type { IdleState } from '../events/idle-state.ts';
import type { ProcessTable, Snapshot } from '../processes/process-table.ts';
import type { ProcessTree } from '../processes/process-tree.ts';
import type { Run } from '../services/run.ts';
import type { Service } from '../services/service.ts';
import type { Supervisor } from '../services/supervisor.ts';
import { wasEditedSince } from './config-edits.ts';
import { CpuMeter } from './cpu-meter.ts';
import type { MetricsHistory } from './history.ts';
import { MachineMeter } from './machine-meter.ts';
import type { ReportedMetrics } from './reported-metrics.ts';

const INTERVAL_MS = 1000;
const RECENT_BATCHES = 60;
const FLUSH_EVERY_MS = { active: 15_000, idle: 60_000 };
const PRUNE_EVERY_MS = 600_000;
/** A service that uses this much of a core keeps the console from being idle, so that its peaks are seen. */
const BUSY_PERCENT = 10;
/** More than an idle server uses, even where a second's sample is off by a clock tick. It ends a pause of its polls. */
const WORKING_PERCENT = 3;
const SPEED_UP_MS = 3000;

/** A plugin's process, whose memory is sampled along with the services. */
export interface SampledPlugin {
  readonly pluginId: string;
  readonly tree: ProcessTree;
  sampled(memoryBytes: number): void;
}

interface Dependencies {
  table: ProcessTable;
  supervisor: Supervisor;
  hub: EventHub;
  idle: IdleState;
  history: MetricsHistory;
  reported: ReportedMetrics;
}

type Usage = NonNullable<MetricsBatch['stack']>;

const totalOf = (usages: Usage[]): Usage => ({
  cpuPercent: usages.reduce((sum, { cpuPercent }) => sum + cpuPercent, 0),
  memoryBytes: usages.reduce((sum, { memoryBytes }) => sum + memoryBytes, 0),
});

const secondOf = (time: number): number => Math.floor(time / INTERVAL_MS) * INTERVAL_MS;

/**
 * Measures every service's process tree once a second, and seldom while the console is idle. A sample then stands for
 * each second since the one before. Its CPU is the average of those, so totals are kept.
 */
export class Sampler {
  readonly plugins = new Set<SampledPlugin>();
  /** The last minute, oldest first. */
  readonly recent: MetricsBatch[] = [];
  /** The sample that ends an idle time, while it is being taken. */
  catchingUp: Promise<void> | undefined;
  readonly #dependencies: Dependencies;
  readonly #sampledRuns = new WeakSet<Run>();
  readonly #cpuMeters = new WeakMap<ProcessTree, CpuMeter>();
  readonly #machine: MachineMeter;
  readonly #siteRequests: NonNullable<MetricsBatch['sites']> = [];
  #timer: NodeJS.Timeout | undefined;
  /** The sample that is being taken. */
  #sampling: Promise<void> | undefined;
  #sampledAt = Date.now();
  #flushedAt = performance.now();
  #idleEndedAt = -Infinity;
  #prunedAt = -Infinity;
  #stopped = false;
  #lastFailure = '';

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    this.#machine = new MachineMeter(dependencies.table.platform);
    dependencies.supervisor.onChange(() => void dependencies.idle.touch());
    dependencies.idle.onChange(() => dependencies.idle.isIdle || this.#catchUp());
    this.#schedule();
  }

  /** Puts a site's requests in the next batch. */
  countRequests(domain: string, requests: number, errors: number): void {
    this.#siteRequests.push({ domain, requests, errors });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#timer);
    await this.#dependencies.history.flush(Infinity);
  }

  /** In the middle of each second, so that a timer's jitter never moves a sample into its neighbour's. */
  #schedule(): void {
    if (this.#stopped) return;
    const { isIdle, pollMs } = this.#dependencies.idle;
    const now = Date.now();
    const dueSecond = secondOf(now + (isIdle ? Math.max(pollMs, INTERVAL_MS) : INTERVAL_MS));
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#tick(), dueSecond + INTERVAL_MS / 2 - now);
  }

  #catchUp(): void {
    if (this.#stopped) return;
    this.#idleEndedAt = performance.now();
    if (!this.#sampling && Math.abs(Date.now() - this.#sampledAt) < INTERVAL_MS) this.#schedule();
    else this.catchingUp = this.#tick();
  }

  #tick(): Promise<void> {
    clearTimeout(this.#timer);
    this.#sampling ??= this.#sample()
      .catch((error: unknown) => this.#logFailure(error))
      .finally(() => {
        this.#sampling = this.catchingUp = undefined;
        this.#schedule();
      });
    return this.#sampling;
  }

  /** The seconds between the last sample and this one. There are none to fill in after the machine has slept. */
  #skippedSeconds(now: number): number[] {
    const first = secondOf(this.#sampledAt) + INTERVAL_MS;
    const gapMs = secondOf(now) - first;
    if (gapMs <= 0 || gapMs > 2 * this.#dependencies.idle.pollMs) return [];
    return Array.from({ length: gapMs / INTERVAL_MS }, (_, n) => first + n * INTERVAL_MS);
  }

  async #sample(): Promise<void> {
    const { table, supervisor, hub, idle, history, reported } = this.#dependencies;
    const owners = [...supervisor.list().flatMap(({ run }) => run ?? []), ...this.plugins];
    const snapshot = await table.snapshotOf(owners.map(({ tree }) => tree));
    const now = Date.now();
    const skipped = this.#skippedSeconds(now);
    for (const service of supervisor.list())
      if (service.owner.isResting && wasEditedSince(service, this.#sampledAt)) this.#endPause(service);
    this.#sampledAt = now;
    // An idle console's plugins report as seldom as this samples, and take a moment to speed up again.
    const graceMs = idle.isIdle || performance.now() - this.#idleEndedAt < SPEED_UP_MS ? idle.pollMs : 0;
    /** The services that have run since the last sample. */
    const continued = new Set<string>();
    // Services that run inside a plugin share its tree. What a plugin reports may be about something else.
    const usages = new Map<ProcessTree, Usage>();

    const services = supervisor.list().map(async (service) => {
      const { run } = service;
      if (!run) return [];
      const usage = {
        cpuPercent: this.#cpuOf(run.tree, snapshot),
        memoryBytes: await this.#memoryOf(run.tree, snapshot),
      };
      if (!usages.has(run.tree)) usages.set(run.tree, usage);
      const values = { ...usage, ...reported.current(run, graceMs) };
      // A process that ended after the snapshot has no memory to measure.
      if (service.run !== run || values.memoryBytes === 0) return [];
      service.values = values;
      if (this.#sampledRuns.has(run)) continued.add(service.spec.id);
      this.#sampledRuns.add(run);
      for (const time of continued.has(service.spec.id) ? [...skipped, now] : [now])
        history.add(service.spec.id, [time, values]);
      if (usage.cpuPercent >= WORKING_PERCENT && reported.isHeld(run)) this.#endPause(service);
      if (usage.cpuPercent >= BUSY_PERCENT) idle.touch();
      const isReplaced = values.cpuPercent !== usage.cpuPercent || values.memoryBytes !== usage.memoryBytes;
      return [{ serviceId: service.spec.id, values, ...(isReplaced && { measured: usage }) }];
    });
    const sampledServices = (await Promise.all(services)).flat();
    const plugins = [...this.plugins].map(async (plugin) => {
      const memoryBytes = await this.#memoryOf(plugin.tree, snapshot, plugin.tree.root.pid);
      if (!usages.has(plugin.tree)) usages.set(plugin.tree, { cpuPercent: 0, memoryBytes });
      plugin.sampled(memoryBytes);
      return { pluginId: plugin.pluginId, memoryBytes };
    });

    const timestamp = new Date(secondOf(now)).toISOString();
    const batch = {
      timestamp,
      services: sampledServices,
      plugins: await Promise.all(plugins),
      sites: this.#siteRequests.splice(0),
      stack: totalOf([...usages.values()]),
      machine: this.#machine.read(),
    };
    const earlier = {
      ...batch,
      services: batch.services.filter(({ serviceId }) => continued.has(serviceId)),
      sites: [],
    };
    this.recent.push(
      ...skipped.map((time) => ({ ...earlier, timestamp: new Date(time).toISOString() })),
      batch,
    );
    this.recent.splice(0, this.recent.length - RECENT_BATCHES);
    hub.publish('metrics', batch);
    this.#store(now);
  }

  #endPause({ owner }: Service): void {
    this.#dependencies.idle.touch();
    owner.resumePolls?.();
  }

  #store(now: number): void {
    const { history, idle } = this.#dependencies;
    const uptime = performance.now();
    const logFailure = (error: unknown) => this.#logFailure(error);
    if (uptime - this.#prunedAt >= PRUNE_EVERY_MS) {
      this.#prunedAt = uptime;
      history.prune(now).catch(logFailure);
    }
    if (uptime - this.#flushedAt >= FLUSH_EVERY_MS[idle.isIdle ? 'idle' : 'active']) {
      this.#flushedAt = uptime;
      history.flush(now).catch(logFailure);
    }
  }

  #cpuOf(tree: ProcessTree, snapshot: Snapshot): number {
    const meter = this.#cpuMeters.get(tree) ?? new CpuMeter();
    this.#cpuMeters.set(tree, meter);
    return meter.percentAt(performance.now(), tree.membersIn(snapshot));
  }

  async #memoryOf(tree: ProcessTree, snapshot: Snapshot, onlyPid?: number): Promise<number> {
    const members = tree.membersIn(snapshot).filter(({ pid }) => onlyPid === undefined || pid === onlyPid);
    const sizes = await Promise.all(
      members.map((member) => this.#dependencies.table.platform.memoryOf(member)),
    );
    return sizes.reduce((sum, size) => sum + size, 0);
  }

  #logFailure(error: unknown): void {
    if (String(error) !== this.#lastFailure) console.error('Metrics could not be sampled or stored:', error);
    this.#lastFailure = String(error);
  }
}
