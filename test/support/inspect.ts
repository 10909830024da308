import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, until } from './index.ts';

/** Options for a daemon that `footprintOf` can ask. */
export const INSPECTABLE = {
  env: { NODE_OPTIONS: `--import=${pathToFileURL(join(ROOT, 'test/fixtures/report-heap.mjs')).href}` },
};

/** What the daemon holds after a full garbage collection. */
export async function footprintOf(daemon) {
  const { pid } = daemon.child;
  const from = daemon.output.length;
  daemon.child.kill('SIGUSR2');
  const [, bytes] = await until(() => /holds (\d+)\n/.exec(daemon.output.slice(from)));
  const descriptors = readdirSync(`/proc/${pid}/fd`).length;
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
    .split(' ')
    .filter(Boolean).length;
  return { megabytes: Number(bytes) / 2 ** 20, descriptors, children };
}
