// It runs before the daemon's code is loaded, so it must import little.
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  DEFAULT_PLUGIN_HEAP_MEGABYTES,
  LOCK_FILE,
  STATE_FILE,
  UNFINISHED_RESTORE_FILE,
} from '../../protocol/home.ts';
import type { Manifest } from '../../protocol/manifest.ts';
import { spawnMarked, type Command, type MarkedChild } from '../os/spawn-marked.ts';
import { loadsAtStart } from './load-at-start.ts';
import { dataDirOf, pluginCommand, type PluginProgram } from './plugin-command.ts';

/** Neither is validated. A wrong guess only starts a process that nobody claims. */
interface RawState {
  plugins: Record<string, { enabled?: boolean } | undefined>;
}
interface RawManifest extends Pick<Manifest, 'unloadWhenIdle' | 'loadAtStart'> {
  id: string;
  entry: string;
  enabledByDefault?: boolean;
  permissions?: Partial<PluginProgram['manifest']['permissions']>;
}

const readJson = (path: string): unknown => JSON.parse(readFileSync(path, 'utf8'));

function bundledPluginsToLoad(home: string, packageRoot: string): PluginProgram[] {
  const statePath = join(home, STATE_FILE);
  const chosen = existsSync(statePath) ? (readJson(statePath) as RawState).plugins : {};
  const root = realpathSync.native(join(packageRoot, 'dist/plugins'));
  return readdirSync(root).flatMap((name) => {
    const folder = join(root, name);
    const raw = readJson(join(folder, 'plugin.json')) as RawManifest;
    const { id, entry, enabledByDefault, permissions } = raw;
    if (!(chosen[id]?.enabled ?? enabledByDefault) || !loadsAtStart(raw, dataDirOf(home, id))) return [];
    const manifest = { id, permissions: { process: false, filesystem: [], ...permissions } };
    return { folder, entry: join(folder, entry), bundled: true, manifest };
  });
}

/**
 * Processes of the bundled plugins that a start loads, started while the daemon is still loading. They do nothing until they are
 * told to, and the daemon takes one only if it would have run the very same command.
 */
export class HeadStart {
  readonly #commands: Command[] = [];
  readonly #waiting = new Map<MarkedChild, Command>();

  constructor(homeFolder: string, packageRoot: string) {
    if ([LOCK_FILE, UNFINISHED_RESTORE_FILE].some((name) => existsSync(join(homeFolder, name)))) return;
    try {
      mkdirSync(homeFolder, { recursive: true, mode: 0o700 });
      const home = realpathSync.native(homeFolder);
      for (const plugin of bundledPluginsToLoad(home, packageRoot)) {
        const dataDir = dataDirOf(home, plugin.manifest.id);
        mkdirSync(dataDir, { recursive: true });
        this.#commands.push(pluginCommand(plugin, dataDir, packageRoot, DEFAULT_PLUGIN_HEAP_MEGABYTES));
      }
    } catch {
      // The daemon meets the same problem, and explains it.
    }
  }

  /** Starts one for each spare core. More at once would slow the daemon's own loading, which takes the longest. */
  startBatch(): void {
    for (const command of this.#commands.splice(0, Math.max(availableParallelism() - 1, 1))) {
      const started = spawnMarked(command, []);
      const forget = () => this.#waiting.delete(started);
      started.child.on('error', forget).once('exit', forget);
      this.#waiting.set(started, command);
    }
  }

  claim(command: Command): MarkedChild | undefined {
    const [started] = [...this.#waiting].find(([, own]) => isDeepStrictEqual(own, command)) ?? [];
    if (started) this.#waiting.delete(started);
    return started;
  }

  /** Ends those that have not been claimed. */
  dismiss(): void {
    for (const { child } of this.#waiting.keys()) child.kill('SIGKILL');
    this.#waiting.clear();
  }
}
