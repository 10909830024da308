import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { writeDurably } from '../primitives/durable-file.ts';

const ENDING = '.code-cache';
const CHECKSUM_BYTES = 4;

type Wrapper = (module: { exports: unknown }, require: NodeJS.Require, filename: string) => void;

/** V8 runs a cache without checking it, so each file begins with this. */
function checksumOf(data: Buffer): Buffer {
  const checksum = Buffer.alloc(CHECKSUM_BYTES);
  checksum.writeUInt32LE(crc32(data));
  return checksum;
}

function readFirst(paths: readonly string[]): Buffer | undefined {
  for (const path of paths) {
    try {
      const content = readFileSync(path);
      const data = content.subarray(CHECKSUM_BYTES);
      if (checksumOf(data).equals(content.subarray(0, CHECKSUM_BYTES))) return data;
    } catch {
      // A cache that cannot be read only costs time.
    }
  }
  return undefined;
}

/**
 * A CommonJS bundle, run with the code that V8 compiled for it on an earlier run. Node has such a cache of its own only
 * from 22 on, and leaves out the functions that are compiled when they are first called.
 */
export class CachedBundle<T> {
  readonly #file: string;
  readonly #prefix: string;
  readonly #paths: string[];
  readonly #script: Script;
  /** Whether there was a cache that V8 would take. */
  readonly #isCached: boolean;
  #module: { exports: unknown } | undefined;

  /**
   * V8 checks only a script's length, so the file's name must change with its text. The text is ASCII: one
   * function expression, of `module`, `require` and `__filename`. The cache goes in the first writable of `folders`.
   */
  constructor(file: string, folders: readonly string[]) {
    this.#file = file;
    this.#prefix = `${basename(file)}-`;
    const name = `${this.#prefix}${process.version}-${cachedDataVersionTag()}${ENDING}`;
    this.#paths = folders.map((folder) => join(folder, name));
    const cachedData = readFirst(this.#paths);
    this.#script = new Script(readFileSync(file, 'latin1'), { filename: file, cachedData });
    this.#isCached = cachedData !== undefined && !this.#script.cachedDataRejected;
  }

  /** The bundle runs when this is first read. */
  get exports(): T {
    if (!this.#module) {
      this.#module = { exports: {} };
      (this.#script.runInThisContext() as Wrapper)(this.#module, createRequire(this.#file), this.#file);
    }
    return this.#module.exports as T;
  }

  /** Stores what has been compiled so far, unless the bundle came from a cache. Never fails. */
  async save(): Promise<void> {
    if (this.#isCached) return;
    const data = this.#script.createCachedData();
    for (const path of this.#paths) {
      try {
        await mkdir(dirname(path), { recursive: true, mode: 0o700 });
        // The daemons of several homes may save at once.
        const own = `${path}.${randomUUID()}`;
        await writeDurably(own, Buffer.concat([checksumOf(data), data]), 0o644);
        await rename(own, path);
        return await this.#removeOutdated(dirname(path));
      } catch {
        // An ordinary user cannot write to a package that root has installed.
      }
    }
  }

  /** Those of other Node versions stay, since a version manager switches between them. */
  async #removeOutdated(folder: string): Promise<void> {
    for (const name of await readdir(folder))
      if (name.includes(ENDING) && !name.startsWith(this.#prefix))
        await rm(join(folder, name), { force: true });
  }
}
