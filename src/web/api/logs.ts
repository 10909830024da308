import { logRoute } from '../../protocol/log-ids.ts';
import type { LogLine } from '../../protocol/logs.ts';
import { get, queryString, send, succeeded } from './client.ts';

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

/** Saves all that is stored of a log. A plain link would not carry the token. */
export async function downloadLog(logId: string): Promise<void> {
  const response = await succeeded(await send(`${logRoute(logId)}/download`));
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement('a'), { href, download: `${logId.replace(':', '-')}.log` }).click();
  URL.revokeObjectURL(href);
}
