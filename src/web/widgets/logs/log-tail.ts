import type { LogLine } from '../../../protocol/logs.ts';
import type { LogRange } from '../../api/logs.ts';
import { gapRow, lineRows, PAGE_LINES, type Row } from './rows.ts';

const PULL_PAUSE_MS = 200;

interface TailOptions {
  logId: string;
  /** The last `seq` that the view has. */
  after: number;
  /** With a filter, the daemon does the matching, and live lines only say that there is more. */
  filtered: boolean;
  fetch: (range: LogRange) => Promise<LogLine[]>;
  signal: AbortSignal;
  onRows: (rows: Row[]) => void;
  onError: (error: unknown) => void;
}

/** Turns one log's live lines into rows, with each line once and a gap row for whatever is skipped. */
export class LogTail {
  readonly #options: TailOptions;
  #cursor: number;
  /** The highest `seq` that is known to exist. */
  #announced = 0;
  #pulling = false;
  #pullAgain = false;

  constructor(options: TailOptions) {
    this.#options = options;
    this.#cursor = options.after;
  }

  receive(lines: readonly LogLine[]): void {
    const fresh = this.#fresh(lines);
    if (fresh.length === 0) return;
    this.#announced = Math.max(this.#announced, fresh.at(-1)!.seq);
    const missed = fresh[0]!.seq - this.#cursor - 1;
    if (this.#options.filtered || (missed > 0 && missed <= PAGE_LINES)) void this.pull();
    else this.#emit(fresh, true);
  }

  /** Catches up from the stored lines. */
  async pull(): Promise<void> {
    const { signal, onError } = this.#options;
    this.#pullAgain = true;
    if (this.#pulling) return;
    this.#pulling = true;
    try {
      while (this.#pullAgain && !signal.aborted) {
        this.#pullAgain = false;
        await this.#pullOnce();
        if (this.#pullAgain) await new Promise((resolve) => setTimeout(resolve, PULL_PAUSE_MS));
      }
    } catch (error) {
      if (!signal.aborted) onError(error);
    } finally {
      this.#pulling = false;
    }
  }

  async #pullOnce(): Promise<void> {
    const { fetch, filtered } = this.#options;
    const searched = this.#announced;
    const next = await fetch({ after: this.#cursor, lines: PAGE_LINES });
    this.#emit(this.#fresh(next), !filtered);
    if (next.length < PAGE_LINES) {
      if (filtered) this.#cursor = Math.max(this.#cursor, searched);
      return;
    }
    const latest = await fetch({ lines: PAGE_LINES });
    const fresh = this.#fresh(latest);
    this.#emit(fresh, !filtered || fresh.length === latest.length);
  }

  #fresh(lines: readonly LogLine[]): LogLine[] {
    return lines.filter(({ seq }) => seq > this.#cursor);
  }

  #emit(lines: LogLine[], markHole: boolean): void {
    const { logId, signal, onRows } = this.#options;
    const rows: Row[] = lineRows(logId, lines);
    const [first] = rows;
    if (!first || signal.aborted) return;
    if (markHole && first.from > this.#cursor + 1)
      rows.unshift(gapRow(logId, this.#cursor + 1, first.from - 1, first.time));
    this.#cursor = rows.at(-1)!.to;
    onRows(rows);
  }
}
