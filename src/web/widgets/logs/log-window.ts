import { createStore } from 'zustand';
import type { LogLine } from '../../../protocol/logs.ts';
import type { FetchLines, LogFilter, LogRange } from '../../api/logs.ts';
import { LogTail } from './log-tail.ts';
import { RowBuffer } from './row-buffer.ts';
import { gapRow, lineRows, mergePages, PAGE_LINES, type GapRow, type Row } from './rows.ts';

/** Live lines are drawn at most this often. */
const FRAME_MS = 50;
/** While following, half of the buffer stays free for the lines that come once the user holds the view. */
const FOLLOWING_SHARE = 0.5;

/** Opens the view at a line, or at a moment, in place of the tail. */
export type Anchor = { before: number } | { until: string };

export interface WindowState {
  rows: readonly Row[];
  opened: boolean;
  following: boolean;
  /** The lines that have come since the view stopped following. */
  unseen: number;
  hasOlder: boolean;
  /** Whether the rows end before the log does. */
  hasNewer: boolean;
  anchorKey?: string;
  error?: unknown;
}

const CLOSED = { rows: [], opened: false, following: true, unseen: 0, hasOlder: false, hasNewer: false };

export const isFiltered = ({ q, level, stream }: LogFilter): boolean => Boolean(q || level || stream);

/** A bounded window that slides over the stored and live lines of some logs. */
export class LogWindow {
  readonly store = createStore<WindowState>(() => CLOSED);
  readonly #logIds: readonly string[];
  readonly #filter: LogFilter;
  readonly #fetchLines: FetchLines;
  /** Per log, the last line that `unseen` has counted. */
  readonly #counted = new Map<string, number>();
  #buffer = new RowBuffer([]);
  #opening = new AbortController();
  #tailing = new AbortController();
  #tails = new Map<string, LogTail>();
  #incoming: Row[] = [];
  #frame: ReturnType<typeof setTimeout> | undefined;
  #lastFrameAt = 0;
  #loading: AbortSignal | undefined;
  #anchor: Anchor | undefined;

  constructor(logIds: readonly string[], filter: LogFilter, fetchLines: FetchLines) {
    this.#logIds = logIds;
    this.#filter = filter;
    this.#fetchLines = fetchLines;
  }

  open(anchor?: Anchor): Promise<void> {
    this.close();
    this.#opening = new AbortController();
    this.#anchor = anchor;
    return this.#load(async (signal) => {
      const positions = this.#logIds.map(async (id): Promise<[string, number]> => {
        const [last] = await this.#fetchLines(id, { lines: 1, ...anchor }, signal);
        return [id, last?.seq ?? 0];
      });
      const buffer = new RowBuffer(await Promise.all(positions));
      await this.#pageOlder(buffer, signal);
      const older = buffer.rows.at(-1);
      const hasNewer = anchor !== undefined && (await this.#pageNewer(buffer, signal));
      signal.throwIfAborted();
      this.#buffer = buffer;
      const anchorKey = anchor && (older ?? buffer.rows[0])?.key;
      this.#show({ opened: true, following: !anchorKey, unseen: 0, hasNewer, anchorKey });
      if (!hasNewer) this.#startTails();
    });
  }

  close(): void {
    this.#opening.abort();
    this.#stopTails();
  }

  receive(logId: string, lines: readonly LogLine[]): void {
    this.#tails.get(logId)?.receive(lines);
  }

  /** Fetches what the stream may have missed, or tries again what has failed. */
  async catchUp(): Promise<void> {
    this.store.setState({ error: undefined });
    if (this.#opening.signal.aborted) return;
    if (this.#tails.size === 0 && !this.#state.opened)
      await (this.#loading ? undefined : this.open(this.#anchor));
    else await Promise.all([...this.#tails.values()].map((tail) => tail.pull()));
  }

  hold(): void {
    if (this.#state.following && this.#state.opened) this.store.setState({ following: false });
  }

  async follow(): Promise<void> {
    if (this.#state.hasNewer) await this.open();
    else this.store.setState({ following: true, unseen: 0 });
  }

  loadOlder(): Promise<void> {
    return this.#load(async (signal) => {
      await this.#pageOlder(this.#buffer, signal);
      if (this.#state.following) this.#buffer.trim('oldest');
      else this.#dropNewest();
    });
  }

  loadNewer(): Promise<void> {
    return this.#load(async (signal) => {
      if (!this.#state.hasNewer) return;
      const hasNewer = await this.#pageNewer(this.#buffer, signal);
      this.#buffer.trim('oldest');
      this.#show({ hasNewer });
      if (!hasNewer) this.#startTails();
    });
  }

  /** Loads the first page of a gap, and leaves a gap for the rest. */
  loadGap(gap: GapRow): Promise<void> {
    const { logId, from, to, time } = gap;
    this.hold();
    return this.#load(async (signal) => {
      const range = { after: from - 1, before: to + 1, lines: PAGE_LINES };
      const rows: Row[] = lineRows(logId, await this.#fetch(logId, range, signal));
      const [next, end] = [rows[0]?.from ?? to + 1, rows.at(-1)?.to ?? to];
      if (rows.length >= PAGE_LINES && end < to) rows.push(gapRow(logId, end + 1, to, time));
      if (next > from && !isFiltered(this.#filter))
        rows.unshift({ ...gapRow(logId, from, next - 1, rows[0]?.time ?? time), lost: true });

      const at = this.#buffer.rows.indexOf(gap);
      if (at < 0) return;
      const nearerToStart = at < this.#buffer.rows.length / 2;
      this.#buffer.replace(at, rows);
      if (nearerToStart && !this.#state.following) this.#dropNewest();
      else this.#buffer.trim('oldest');
    });
  }

  get #state(): WindowState {
    return this.store.getState();
  }

  #show(change?: Partial<WindowState>): void {
    this.store.setState({ rows: this.#buffer.rows, hasOlder: this.#buffer.hasOlder, ...change });
  }

  /** One load at a time: another that is asked for meanwhile is dropped. */
  async #load(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
    const { signal } = this.#opening;
    if (this.#loading === signal) return;
    this.#loading = signal;
    const error = await work(signal).catch((thrown: unknown) => thrown);
    if (this.#loading === signal) this.#loading = undefined;
    if (!signal.aborted) this.#show({ error });
  }

  async #fetch(logId: string, range: LogRange, signal: AbortSignal): Promise<LogLine[]> {
    const lines = await this.#fetchLines(logId, { ...this.#filter, ...range }, signal);
    signal.throwIfAborted();
    return lines;
  }

  async #pageOlder(buffer: RowBuffer, signal: AbortSignal): Promise<void> {
    const asked = [...buffer.edges].flatMap(([id, edges]) =>
      edges.before > 1 ? { id, edges, ...edges } : [],
    );
    const pages = await Promise.all(
      asked.map(async ({ id, before }) =>
        lineRows(id, await this.#fetch(id, { before, lines: PAGE_LINES }, signal)),
      ),
    );
    // Live lines may have pushed the window on, and then these pages no longer join it.
    if (asked.some(({ edges, before }) => edges.before !== before)) return;
    const rows = mergePages(pages, 'older');
    buffer.prepend(rows);
    pages.forEach((page, n) => {
      const exhausted = page.length < PAGE_LINES && (page.length === 0 || rows.includes(page[0]!));
      if (exhausted) asked[n]!.edges.before = 1;
    });
  }

  /** Resolves to whether there is more. */
  async #pageNewer(buffer: RowBuffer, signal: AbortSignal): Promise<boolean> {
    const pages = await Promise.all(
      [...buffer.edges].map(async ([id, { after }]) =>
        lineRows(id, await this.#fetch(id, { after, lines: PAGE_LINES }, signal)),
      ),
    );
    buffer.append(mergePages(pages, 'newer'));
    return pages.some((page) => page.length >= PAGE_LINES);
  }

  #dropNewest(): void {
    if (this.#buffer.trim('newest')) this.#show({ hasNewer: true });
  }

  #stopTails(): void {
    this.#tailing.abort();
    this.#tails = new Map();
    this.#incoming = [];
    clearTimeout(this.#frame);
    this.#frame = undefined;
  }

  #startTails(): void {
    this.#stopTails();
    const { signal } = (this.#tailing = new AbortController());
    for (const [logId, { after }] of this.#buffer.edges) {
      const tail = new LogTail({
        logId,
        after,
        signal,
        filtered: isFiltered(this.#filter),
        fetch: (range) => this.#fetch(logId, range, signal),
        onRows: (rows) => this.#arrive(rows),
        onError: (error) => this.store.setState({ error }),
      });
      this.#tails.set(logId, tail);
      void tail.pull();
    }
  }

  /** Rows wait for the next frame, so that holding the view keeps exactly what is on screen. */
  #arrive(rows: Row[]): void {
    this.#incoming.push(...rows);
    const wait = this.#lastFrameAt + FRAME_MS - performance.now();
    this.#frame ??= setTimeout(() => this.#drawFrame(), wait);
  }

  #drawFrame(): void {
    const rows = this.#incoming.splice(0);
    const { following, hasNewer } = this.#state;
    let { unseen } = this.#state;
    this.#frame = undefined;
    this.#lastFrameAt = performance.now();

    for (const { logId, from, to, line } of rows) {
      const counted = Math.max(this.#counted.get(logId) ?? 0, from - 1);
      // With a filter, it is not known how many of a gap's lines match.
      if (line || !isFiltered(this.#filter)) unseen += Math.max(0, to - counted);
      this.#counted.set(logId, Math.max(counted, to));
    }
    if (!hasNewer) this.#buffer.append(rows);
    if (following) this.#buffer.trim('oldest', FOLLOWING_SHARE);
    else if (!hasNewer) this.#dropNewest();
    this.#show({ unseen: following ? 0 : unseen });
  }
}
