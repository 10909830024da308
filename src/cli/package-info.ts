import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** This file is two folders deep both as source and when built. */
export const packageRoot = join(import.meta.dirname, '../..');

export const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as {
  version: string;
};
