import { format } from 'node:util';
import type { Logger } from '../sdk/context.ts';

// The daemon stores this process's output as the plugin's log, and reads the level from the first word.
const write =
  (level: string, stream: 'stdout' | 'stderr') =>
  (...values: unknown[]): void =>
    void process[stream].write(`${level} ${format(...values)}\n`);

export const logger: Logger = {
  debug: write('DEBUG', 'stdout'),
  info: write('INFO', 'stdout'),
  warn: write('WARN', 'stderr'),
  error: write('ERROR', 'stderr'),
};
