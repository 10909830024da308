// Loads the daemon's code. Import this on demand, since most commands never need it.
import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import type * as daemon from '../daemon/index.ts';
import { homeFolder } from '../protocol/home.ts';
import { CachedBundle } from './code-cache.ts';
import { packageRoot } from './package-info.ts';

/** The name of the daemon's bundle, which has a hash of its text. The build fills it in. */
declare const DAEMON_BUNDLE: string;

// V8 would grow its young generation to 32 MB. A small one also frees the buffers of a log flood sooner, and a smaller
// process forks faster. Flags are set first, because V8 takes a cache only under the flags that it was made with.
setFlagsFromString('--semi-space-growth-factor=1');

/**
 * Switches V8's optimising compiler off until the result is called, which must be before the bundle is saved. It would
 * take most of a core for code that only a start runs, such as what builds the schemas.
 */
export function pauseOptimizer(): () => void {
  setFlagsFromString('--no-opt');
  return () => setFlagsFromString('--opt');
}

const file = join(packageRoot, 'dist/daemon', DAEMON_BUNDLE);

export const bundle = new CachedBundle<typeof daemon>(file, [dirname(file), join(homeFolder(), 'cache')]);
