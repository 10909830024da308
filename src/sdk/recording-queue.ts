import type { Lazy } from '../composition/index.ts';
import { BatchTimer } from '../primitives/batch-timer.ts';
import { messageOf } from '../primitives/errors.ts';
import type {
  RecordedBody,
  RecordedMail,
  RecordedQuery,
  RecordedRequest,
  Recording,
  RecordingPolicy,
} from '../protocol/recording-contracts.ts';
import type { PluginContext } from './context.ts';
import { Recorder } from './contracts.ts';

const BATCH_MS = 50;
const MAX_RECORDS = 5000;
const MAX_BYTES = 8 * 1024 * 1024;
/** Holds until a new recorder has answered, so that it misses nothing. Its own policy is applied before it is told. */
const ASSUMED_POLICY: RecordingPolicy = { maxBodyBytes: 1024 * 1024, excludedProjects: [] };

const KINDS = ['requests', 'queries', 'mails'] as const;
type Kind = (typeof KINDS)[number];
type Batch = Required<Pick<Recording, Kind>> & { dropped: Record<Kind, number> };

interface Target {
  recorder: Lazy<Recorder, unknown>;
  /** Missing until it has answered. */
  policy?: RecordingPolicy;
  hasFailed?: boolean;
}

const emptyBatch = (): Batch => ({
  requests: [],
  queries: [],
  mails: [],
  dropped: { requests: 0, queries: 0, mails: 0 },
});

/**
 * Sends requests, queries and mail to every `wdc.recorder`, which the manifest must import with cardinality `many`.
 * Adding never waits or throws. What does not fit is dropped, and the recorders are told how much.
 */
export class RecordingQueue {
  readonly #logger: PluginContext['logger'];
  readonly #timer = new BatchTimer(BATCH_MS, () => this.#inTurn(() => this.#sendBatch()));
  readonly #listeners: (() => void)[] = [];
  #targets: Target[] = [];
  #policy: RecordingPolicy | null = null;
  #batch = emptyBatch();
  #records = 0;
  #bytes = 0;
  #lastCall = Promise.resolve();
  #isInUse = false;

  constructor(ctx: Pick<PluginContext, 'logger' | 'services'>) {
    this.#logger = ctx.logger;
    ctx.services.watch(Recorder, (recorders) => {
      this.#targets = recorders.map((recorder) => ({ recorder }));
      this.#policy = recorders.length > 0 ? (this.#policy ?? ASSUMED_POLICY) : null;
      return this.#isInUse ? this.refreshPolicy() : undefined;
    });
  }

  /** All that any recorder wants, or `null` while nobody records. */
  get policy(): RecordingPolicy | null {
    this.#use();
    return this.#policy;
  }

  /** Whether anybody records this project. */
  isRecorded(projectId: string): boolean {
    const { policy } = this;
    return policy !== null && !policy.excludedProjects.includes(projectId);
  }

  /** Ask this before you build a record. It is false while nobody records, and when the queue is full, which counts as a drop. */
  admits(kind: 'requests' | 'queries' | 'mails'): boolean {
    if (this.policy === null) return false;
    if (this.#records < MAX_RECORDS && this.#bytes < MAX_BYTES) return true;
    this.countDropped(kind, 1);
    return false;
  }

  addRequest(request: RecordedRequest): void {
    if (!this.admits('requests')) return;
    this.#batch.requests.push(request);
    const { path, requestHeaders, responseHeaders, requestBody, responseBody } = request;
    const bodies = (requestBody?.start.length ?? 0) + (responseBody?.start.length ?? 0);
    this.#added(path.length + lengthOf(requestHeaders) + lengthOf(responseHeaders) + bodies);
  }

  addQuery(query: RecordedQuery): void {
    if (!this.admits('queries')) return;
    this.#batch.queries.push(query);
    this.#added(query.sql.length + lengthOf(query.parameters) + (query.error?.length ?? 0));
  }

  addMail(mail: RecordedMail): void {
    if (!this.admits('mails')) return;
    this.#batch.mails.push(mail);
    this.#added(mail.subject.length + lengthOf(mail.to));
  }

  /** For records that the source itself had to leave out. */
  countDropped(kind: 'requests' | 'queries' | 'mails', count: number): void {
    this.#batch.dropped[kind] += count;
    this.#timer.schedule();
  }

  /** Calls the listener when the recorders have come, gone or answered with another policy. It must not throw. */
  onPolicyChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  /** Asks the recorders for their policies now. It never rejects. */
  refreshPolicy(): Promise<void> {
    this.#isInUse = true;
    return this.#inTurn(async () => {
      await Promise.all(this.#targets.map((target) => this.#call(target, {})));
      this.#mergePolicies();
      for (const listener of this.#listeners) listener();
    });
  }

  /** The recorders are first asked for their policies now, since that loads one that is unloaded. */
  #use(): void {
    if (!this.#isInUse && this.#targets.length > 0) void this.refreshPolicy();
    this.#isInUse = true;
  }

  #added(bytes: number): void {
    this.#records++;
    this.#bytes += bytes;
    this.#timer.schedule();
  }

  #inTurn(calls: () => Promise<void>): Promise<void> {
    this.#lastCall = this.#lastCall.then(calls).catch((error: unknown) => this.#logger.error(error));
    return this.#lastCall;
  }

  async #sendBatch(): Promise<void> {
    const batch = this.#batch;
    this.#batch = emptyBatch();
    this.#records = 0;
    this.#bytes = 0;
    const calls = this.#targets.map((target) => this.#call(target, allowedBy(target.policy, batch)));
    const taken = await Promise.all(calls);
    // The loss is reported with the next batch, so that a dead recorder is not called in a loop.
    if (taken.length > 0 && !taken.includes(true))
      for (const kind of KINDS) this.#batch.dropped[kind] += batch[kind].length + batch.dropped[kind];

    const before = JSON.stringify(this.#policy);
    this.#mergePolicies();
    if (JSON.stringify(this.#policy) !== before) for (const listener of this.#listeners) listener();
  }

  async #call(target: Target, recording: Recording): Promise<boolean> {
    try {
      const { maxBodyBytes, excludedProjects } = await target.recorder.get().record(recording);
      target.policy = { maxBodyBytes, excludedProjects: [...excludedProjects] };
      target.hasFailed = false;
    } catch (error) {
      const isNews = !target.hasFailed && this.#targets.includes(target);
      if (isNews) this.#logger.warn(`A recorder could not be reached: ${messageOf(error)}`);
      target.hasFailed = true;
    }
    return !target.hasFailed;
  }

  #mergePolicies(): void {
    const policies = this.#targets.map(({ policy }) => policy ?? ASSUMED_POLICY);
    const isExcludedByAll = (id: string) => policies.every((each) => each.excludedProjects.includes(id));
    this.#policy = policies[0]
      ? {
          maxBodyBytes: Math.max(...policies.map(({ maxBodyBytes }) => maxBodyBytes)),
          excludedProjects: policies[0].excludedProjects.filter(isExcludedByAll),
        }
      : null;
  }
}

function lengthOf(texts: (string | null)[]): number {
  let length = 0;
  for (const text of texts) length += text?.length ?? 0;
  return length;
}

/** The batch without what this recorder does not want. */
function allowedBy(policy: RecordingPolicy | undefined, batch: Batch): Recording {
  if (!policy) return batch;
  const { maxBodyBytes, excludedProjects } = policy;
  const isWanted = ({ projectId }: { projectId: string }) => !excludedProjects.includes(projectId);
  const isTooLong = (body: RecordedBody | null) => body !== null && body.start.length > maxBodyBytes;
  const cut = (body: RecordedBody | null) => body && { ...body, start: body.start.subarray(0, maxBodyBytes) };
  return {
    requests: batch.requests.map((request) =>
      isTooLong(request.requestBody) || isTooLong(request.responseBody)
        ? { ...request, requestBody: cut(request.requestBody), responseBody: cut(request.responseBody) }
        : request,
    ),
    queries: batch.queries.filter(isWanted),
    mails: batch.mails.filter(isWanted),
    dropped: batch.dropped,
  };
}
