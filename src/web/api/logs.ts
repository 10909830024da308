import { logRoute } from '../../protocol/log-ids.ts';
import type { LogLine } from '../../protocol/logs.ts';
import { get, queryString } from './client.ts';
import { download } from './files.ts';

/** Levels and streams are comma-separated. Empty means any. */
export interface LogFilter {
  q: string;
  regex: boolean;
  level: string;
  stream: string;
}

export interface LogRange {
  lines: number;
  before?: number;
  after?: number;
  until?: string;
}

export type FetchLines = (
  logId: string,
  query: LogRange & Partial<LogFilter>,
  signal: AbortSignal,
) => Promise<LogLine[]>;

export const fetchLines: FetchLines = (logId, query, signal) =>
  get(logRoute(logId) + queryString({ ...query }), signal);

export const downloadLog = (logId: string): Promise<void> =>
  download(`${logRoute(logId)}/download`, `${logId.replace(':', '-')}.log`);
