import { append, interleave, type Row } from './rows.ts';

/** What a tab holds of one view, however much is stored or printed. */
const LIMIT = { rows: 4000, characters: 16_000_000 };

/** Where paging goes on in one log: below `before`, and above `after`. */
export interface Edges {
  before: number;
  after: number;
}

const sizeOf = ({ line }: Row): number => (line ? line.message.length + (line.ansi?.length ?? 0) : 0);

/** A stretch of one or more logs. Between a log's edges, every line is in a row, or is filtered out. */
export class RowBuffer {
  readonly edges: ReadonlyMap<string, Edges>;
  rows: readonly Row[] = [];

  /** Starts empty, just after the given line of each log. */
  constructor(positions: [logId: string, seq: number][]) {
    this.edges = new Map(positions.map(([id, seq]) => [id, { before: seq + 1, after: seq }]));
  }

  get hasOlder(): boolean {
    return [...this.edges.values()].some(({ before }) => before > 1);
  }

  prepend(rows: readonly Row[]): void {
    for (const row of rows.toReversed()) this.edges.get(row.logId)!.before = row.from;
    this.rows = [...rows, ...this.rows];
  }

  append(rows: readonly Row[]): void {
    for (const [logId, edges] of this.edges) {
      const own = rows.filter((row) => row.logId === logId);
      if (own.length === 0) continue;
      edges.after = own.at(-1)!.to;
      this.rows = append(this.rows, own);
    }
  }

  /** Puts one log's rows in the place of another of its rows, and among the other logs' rows by time. */
  replace(at: number, rows: readonly Row[]): void {
    const before = this.rows.slice(0, at);
    const start = before.findLastIndex(({ logId }) => logId === this.rows[at]!.logId) + 1;
    this.rows = before.slice(0, start).concat(interleave(before.slice(start), rows), this.rows.slice(at + 1));
  }

  /** Drops rows from one end until `share` of the limit holds the rest. Returns whether any were dropped. */
  trim(end: 'oldest' | 'newest', share = 1): boolean {
    const { length } = this.rows;
    let [kept, characters] = [0, 0];
    for (; kept < length && kept < LIMIT.rows * share && characters < LIMIT.characters * share; kept++)
      characters += sizeOf(this.rows[end === 'oldest' ? length - 1 - kept : kept]!);
    if (kept === length) return false;

    if (end === 'oldest') {
      for (const row of this.rows.slice(0, -kept)) this.edges.get(row.logId)!.before = row.to + 1;
      this.rows = this.rows.slice(-kept);
    } else {
      for (const row of this.rows.slice(kept).toReversed()) this.edges.get(row.logId)!.after = row.from - 1;
      this.rows = this.rows.slice(0, kept);
    }
    return true;
  }
}
