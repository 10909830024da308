import type { LogLine } from '../../../protocol/logs.ts';

/** Lines per request. At the longest line length, this many still fit one answer, so a short page is the last. */
export const PAGE_LINES = 200;

interface Span {
  key: string;
  logId: string;
  time: number;
  /** The `seq` of the first and the last line that the row stands for. */
  from: number;
  to: number;
}

export type LineRow = Span & { line: LogLine };
/** Lines that are not loaded. `lost` once it is known that they are no longer stored. */
export type GapRow = Span & { line?: undefined; lost?: boolean };
export type Row = LineRow | GapRow;

export const lineRows = (logId: string, lines: readonly LogLine[]): LineRow[] =>
  lines.map((line) => ({
    key: `${logId} ${line.seq}`,
    logId,
    time: Date.parse(line.timestamp),
    from: line.seq,
    to: line.seq,
    line,
  }));

export const gapRow = (logId: string, from: number, to: number, time: number): GapRow => ({
  key: `${logId} ${from}-${to}`,
  logId,
  time,
  from,
  to,
});

/** Merges by time. Each list keeps its own order, even where the clock was set back. */
export function interleave(first: readonly Row[], second: readonly Row[]): Row[] {
  const merged: Row[] = [];
  let [a, b] = [0, 0];
  while (a < first.length && b < second.length)
    merged.push(second[b]!.time < first[a]!.time ? second[b++]! : first[a++]!);
  return merged.concat(first.slice(a), second.slice(b));
}

/** Adds one log's next rows, among the other logs' rows that are later. */
export function append(rows: readonly Row[], added: readonly Row[]): Row[] {
  const { logId, time } = added[0]!;
  const at = rows.findLastIndex((row) => row.logId === logId || row.time <= time) + 1;
  return rows.slice(0, at).concat(interleave(rows.slice(at), added));
}

/**
 * Merges one page of each log. Beyond the end of a full page, that log has lines that have not been fetched, so
 * the other logs' rows from there on are left for the next page.
 */
export function mergePages(pages: readonly Row[][], direction: 'older' | 'newer'): Row[] {
  const merged = pages.reduce(interleave, []);
  const ends = pages
    .filter((page) => page.length >= PAGE_LINES)
    .map((page) => merged.indexOf(page.at(direction === 'older' ? 0 : -1)!));
  return direction === 'older' ? merged.slice(Math.max(0, ...ends)) : merged.slice(0, Math.min(...ends) + 1);
}
