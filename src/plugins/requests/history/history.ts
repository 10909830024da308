import { join } from 'node:path';
import {
  ProjectDirectory,
  RecordingSource,
  SerialQueue,
  type PluginContext,
  type ProjectInfo,
  type RecordedRequest,
  type Recording,
  type RecordingPolicy,
} from '../../../sdk/index.ts';
import type { RequestsSettings } from './settings.ts';
import { RecordStore } from '../store/record-store.ts';
import type { TelemetryHost, TraceRoot } from '../otlp/telemetry.ts';
import { DropLog } from './drop-log.ts';
import { RecordedProjects } from './recorded-projects.ts';
import {
  mailRecord,
  queryRecord,
  requestRecord,
  traceRecord,
  type EffectSummary,
  type RequestSummary,
} from './records.ts';

/** Of the history's size. Queries and mail have the rest. */
const REQUESTS_SHARE = 0.75;
/** Open pages fetch again at once, and then at most this often. */
const ANNOUNCE_EVERY_MS = 200;

type Context = Pick<PluginContext<RequestsSettings>, 'dataDir' | 'events' | 'services' | 'settings'>;

interface Stores {
  requests: RecordStore<RequestSummary>;
  effects: RecordStore<EffectSummary>;
  drops: DropLog;
  projects: RecordedProjects;
}

/** Takes what the sources report, and keeps it on disk. */
export class History implements TelemetryHost {
  readonly requests: Stores['requests'];
  /** Queries and mail. */
  readonly effects: Stores['effects'];
  readonly drops: DropLog;
  readonly #projects: RecordedProjects;
  readonly #ctx: Context;
  /** So that nothing is added for a project while its records are being removed. */
  readonly #changes = new SerialQueue();
  #announcement: 'none' | 'made' | 'due' = 'none';

  private constructor(ctx: Context, { requests, effects, drops, projects }: Stores) {
    this.#ctx = ctx;
    this.requests = requests;
    this.effects = effects;
    this.drops = drops;
    this.#projects = projects;
  }

  static async open(ctx: Context): Promise<History> {
    const share = (part: number) => () => part * ctx.settings.get('maxHistoryMegabytes') * 1024 * 1024;
    const [requests, effects, drops, projects] = await Promise.all([
      RecordStore.open<RequestSummary>(join(ctx.dataDir, 'requests'), share(REQUESTS_SHARE)),
      RecordStore.open<EffectSummary>(join(ctx.dataDir, 'queries-and-mail'), share(1 - REQUESTS_SHARE)),
      DropLog.open(join(ctx.dataDir, 'dropped')),
      RecordedProjects.open(join(ctx.dataDir, 'projects.json')),
    ]);
    return new History(ctx, { requests, effects, drops, projects });
  }

  get policy(): RecordingPolicy {
    const maxBodyBytes = this.#ctx.settings.get('maxBodyKilobytes') * 1024;
    return { maxBodyBytes, excludedProjects: this.#projects.excluded };
  }

  record({ requests = [], queries = [], mails = [], dropped = {} }: Recording): Promise<RecordingPolicy> {
    return this.#changes.run(async () => {
      const isWanted = await this.#admit([...requests, ...queries, ...mails]);
      const droppedBefore = this.drops.totals;
      await Promise.all([
        this.#addRequests(requests.filter(isWanted)),
        this.effects.append([
          ...queries.filter(isWanted).map(queryRecord),
          ...mails.filter(isWanted).map(mailRecord),
        ]),
        this.drops.add(dropped),
      ]);
      if (requests.length + queries.length + mails.length > 0 || this.drops.totals !== droppedBefore)
        this.changed();
      return this.policy;
    });
  }

  addTraces(roots: TraceRoot[]): Promise<void> {
    return this.#changes.run(async () => {
      await this.requests.append(roots.filter(await this.#admit(roots)).map(traceRecord));
      this.changed();
    });
  }

  isRecorded(projectId: string): boolean {
    return this.#projects.isRecorded(projectId);
  }

  /** Resolves once the sources follow it. */
  async setRecorded(project: ProjectInfo, isRecorded: boolean): Promise<void> {
    await this.#projects.set(project, isRecorded);
    await this.announcePolicy();
    this.changed();
  }

  /** A source that fails here learns the policy from its next report. */
  async announcePolicy(): Promise<void> {
    const sources = this.#ctx.services.getMany(RecordingSource);
    await Promise.allSettled(sources.map((source) => source.policyChanged()));
  }

  async applySettings(): Promise<void> {
    await Promise.all([this.requests.trim(), this.effects.trim(), this.announcePolicy()]);
    this.changed();
  }

  /** Of one project, or without an id of all. */
  clear(projectId?: string): Promise<void> {
    const isOwn = ([owner]: RequestSummary | EffectSummary) => owner === projectId;
    return this.#changes.run(async () => {
      if (projectId === undefined)
        await Promise.all([this.requests.clear(), this.effects.clear(), this.drops.clear()]);
      else await Promise.all([this.requests.remove(isOwn), this.effects.remove(isOwn)]);
      this.changed();
    });
  }

  /** For a project that has been removed. */
  async forget(projectId: string): Promise<void> {
    // In turn, since a report that is being stored may be about to add the project.
    if (!(await this.#changes.run(() => this.#projects.has(projectId)))) return;
    const wasExcluded = !this.isRecorded(projectId);
    await this.clear(projectId);
    await this.#projects.delete(projectId);
    // Not awaited, since the sources call back, and such a call waits while the plugin is being loaded.
    if (wasExcluded) void this.announcePolicy();
  }

  /** Those that were removed while the plugin was off. */
  removedProjects(): Promise<string[]> {
    const directory = this.#ctx.services.get(ProjectDirectory);
    // In turn, or a project that is first recorded after the list was made would seem to be gone.
    return this.#changes.run(async () => this.#projects.removedFrom(await directory.list()));
  }

  changed(): void {
    if (this.#announcement !== 'none') return void (this.#announcement = 'due');
    this.#announcement = 'made';
    this.#ctx.events.emitDataChanged();
    setTimeout(() => {
      const isDue = this.#announcement === 'due';
      this.#announcement = 'none';
      if (isDue) this.changed();
    }, ANNOUNCE_EVERY_MS).unref();
  }

  /** Returns the test of whether a record is to be kept. One that comes after its project has gone is not. */
  async #admit(
    records: { projectId: string | null }[],
  ): Promise<(record: { projectId: string | null }) => boolean> {
    const wanted = new Set<string | null>([null]);
    for (const id of new Set(records.map(({ projectId }) => projectId))) {
      if (id === null) continue;
      const project = !this.#projects.has(id) && (await this.#ctx.services.get(ProjectDirectory).get(id));
      if (project) await this.#projects.set(project);
      if (this.#projects.has(id) && this.isRecorded(id)) wanted.add(id);
    }
    return ({ projectId }) => wanted.has(projectId);
  }

  async #addRequests(requests: RecordedRequest[]): Promise<void> {
    const { maxBodyBytes } = this.policy;
    const recordOf = (request: RecordedRequest) => requestRecord(request, maxBodyBytes);
    await this.requests.append(requests.filter(({ replacesOpen }) => !replacesOpen).map(recordOf));
    for (const request of requests.filter(({ replacesOpen }) => replacesOpen)) {
      const record = recordOf(request);
      const [open] = await this.requests.find({
        containing: request.traceId,
        during: [[record.from, record.from]],
        where: (_summary, from) => from === record.from,
        limit: 1,
      });
      await (open ? this.requests.replace(open.id, record) : this.requests.append([record]));
    }
  }
}
