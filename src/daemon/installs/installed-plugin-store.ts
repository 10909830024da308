import { randomUUID } from 'node:crypto';
import { constants, existsSync } from 'node:fs';
import { cp, lstat, mkdir, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { dataDirOf } from '../plugins/plugin-command.ts';

/** A data folder that is larger than this is not copied before an update. */
export const MAX_SNAPSHOT_BYTES = 1024 * 1024 * 1024;
const UUID = /^[\da-f-]{36}$/;

const remove = (path: string) => rm(path, { recursive: true, force: true });

/** Copies files, folders and links, and resolves to false if they are more than `limit` bytes. */
async function copyWithin(limit: number, from: string, to: string): Promise<boolean> {
  let size = 0;
  const filter = async (path: string) => {
    const info = size > limit ? undefined : await lstat(path);
    size += info?.size ?? 0;
    return (
      info !== undefined && size <= limit && (info.isFile() || info.isDirectory() || info.isSymbolicLink())
    );
  };
  await cp(from, to, {
    filter,
    recursive: true,
    verbatimSymlinks: true,
    preserveTimestamps: true,
    mode: constants.COPYFILE_FICLONE,
  });
  return size <= limit;
}

/**
 * Where plugins' code lies. Each step is a rename, and an update keeps what it replaces in `updating/<id>/` until it
 * is committed. So a daemon that is killed at any point comes back with either the old version or the new.
 */
export class InstalledPluginStore {
  readonly #home: string;

  private constructor(home: string) {
    this.#home = home;
  }

  static async open(home: string): Promise<InstalledPluginStore> {
    const pluginStore = new InstalledPluginStore(home);
    const namesIn = (folder: string) => readdir(join(home, folder)).catch(() => []);
    for (const id of await namesIn('updating')) {
      const parts = await readdir(join(home, 'updating', id)).catch(() => undefined);
      // Anything else there is not ours.
      if (parts?.every((name) => name === 'code' || name === 'data')) await pluginStore.abort(id);
    }
    for (const name of await namesIn('staging'))
      if (UUID.test(name)) await remove(join(home, 'staging', name));
    return pluginStore;
  }

  installed(id = ''): string {
    return join(this.#home, 'installed', id);
  }

  previous(id: string): string {
    return join(this.#home, 'previous', id);
  }

  /** A new folder on the same disk, which the next start clears if nobody else has. */
  async scratch(): Promise<{ name: string; path: string; remove: () => Promise<void> }> {
    const name = randomUUID();
    const path = join(this.#home, 'staging', name);
    await mkdir(path, { recursive: true });
    return { name, path, remove: () => remove(path) };
  }

  async add(id: string, folder: string): Promise<void> {
    await mkdir(this.installed(), { recursive: true });
    await rename(folder, this.installed(id));
  }

  async discard(...paths: string[]): Promise<void> {
    const bin = await this.scratch();
    for (const [n, path] of paths.entries())
      if (await lstat(path).catch(() => undefined)) await rename(path, join(bin.path, String(n)));
    await bin.remove();
  }

  /** Puts the new code in place of `current`. Resolves to whether `abort` will bring back the data too. */
  async begin(id: string, current: string, folder: string): Promise<boolean> {
    const { journal, code, data, dataDir } = this.#paths(id);
    await mkdir(journal, { recursive: true });
    await mkdir(dataDir, { recursive: true });
    const copied = await copyWithin(MAX_SNAPSHOT_BYTES, dataDir, data);
    if (!copied) await remove(data);
    await rename(current, code);
    await rename(folder, this.installed(id));
    return copied;
  }

  async commit(id: string): Promise<void> {
    const { journal, code } = this.#paths(id);
    await this.discard(this.previous(id));
    await mkdir(this.previous(''), { recursive: true });
    await rename(code, this.previous(id));
    await remove(journal);
  }

  async abort(id: string): Promise<void> {
    const { journal, code, data, dataDir } = this.#paths(id);
    // Without the old code, the update either had not begun or was committed.
    const steps = existsSync(code)
      ? [
          [data, dataDir],
          [code, this.installed(id)],
        ]
      : [];
    for (const [saved, place] of steps) {
      if (!existsSync(saved!)) continue;
      await this.discard(place!);
      await rename(saved!, place!);
    }
    await remove(journal);
  }

  #paths(id: string) {
    const journal = join(this.#home, 'updating', id);
    return {
      journal,
      code: join(journal, 'code'),
      data: join(journal, 'data'),
      dataDir: dataDirOf(this.#home, id),
    };
  }
}
