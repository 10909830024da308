import { realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Command } from '../os/spawn-marked.ts';

/** What the command of a plugin's process depends on. */
export interface PluginProgram {
  readonly folder: string;
  readonly entry: string;
  readonly bundled: boolean;
  readonly manifest: { id: string; permissions: { process: boolean; filesystem: readonly string[] } };
}

const supports = (flag: string): boolean => process.allowedNodeEnvironmentFlags.has(flag);

/** A path as given and with its links resolved, since Node checks whichever the plugin uses. */
function spellings(path: string): string[] {
  const absolute = resolve(path.replace(/^~(?=\/|$)/, homedir));
  try {
    return [absolute, realpathSync(absolute)];
  } catch {
    // Node takes a path that does not exist yet for a file, so its contents are named as well.
    return [absolute, join(absolute, '*')];
  }
}

/** The flags that give a plugin's process its limits and, without the `process` permission, its confinement. */
function nodeFlags(
  { folder, manifest, bundled }: PluginProgram,
  dataDir: string,
  packageRoot: string,
  heapMegabytes: number,
): string[] {
  const flags = [
    // A small young generation saves about 3 MB in each plugin. The runtime knows these two flags by name.
    '--max-semi-space-size=1',
    `--max-old-space-size=${heapMegabytes}`,
    '--v8-pool-size=1',
    // The bundled plugins have none.
    ...(bundled ? [] : ['--enable-source-maps']),
  ];
  if (manifest.permissions.process) return flags;

  const writable = new Set([dataDir, ...manifest.permissions.filesystem].flatMap(spellings));
  // The console's own runtime and SDK, the latter for a plugin whose node_modules links to this package.
  const own = ['dist/runtime', 'dist/lib', 'package.json'].map((path) => join(packageRoot, path));
  const readable = new Set([...[folder, ...own].flatMap(spellings), ...writable]);
  return [
    ...flags,
    supports('--permission') ? '--permission' : '--experimental-permission',
    '--disable-warning=ExperimentalWarning',
    // The network permission is shown to the user and not enforced, also where Node could.
    ...(supports('--allow-net') ? ['--allow-net'] : []),
    ...[...readable].map((path) => `--allow-fs-read=${path}`),
    ...[...writable].map((path) => `--allow-fs-write=${path}`),
  ];
}

export const dataDirOf = (home: string, pluginId: string): string => join(home, 'plugins', pluginId);

export function pluginCommand(
  plugin: PluginProgram,
  dataDir: string,
  packageRoot: string,
  heapMegabytes: number,
): Command {
  const args = [
    ...nodeFlags(plugin, dataDir, packageRoot, heapMegabytes),
    join(packageRoot, 'dist/runtime/main.cjs'),
    plugin.manifest.id,
    // Loaded at once. Another plugin's module might read its manifest, or do anything, as it loads.
    ...(plugin.bundled ? [plugin.entry] : []),
  ];
  // NODE_OPTIONS is meant for the daemon, and could widen a plugin's permissions.
  const { NODE_OPTIONS: _, ...env } = process.env;
  return {
    file: process.execPath,
    args,
    options: { cwd: plugin.folder, env, stdio: ['ignore', 'pipe', 'pipe', 'ipc'], serialization: 'advanced' },
  };
}
