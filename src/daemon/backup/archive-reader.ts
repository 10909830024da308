import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import compare from 'semver/functions/compare.js';
import valid from 'semver/functions/valid.js';
import type { Entry, Options, ZipFile } from 'yauzl';
import * as z from 'zod';
import { codeOf, messageOf } from '../../primitives/errors.ts';
import { parseOrFail } from '../failure.ts';
import {
  entryNameOf,
  FORMAT,
  INDEX_ENTRY,
  indexSchema,
  type ArchivedFile,
  type ArchiveIndex,
} from './archive-format.ts';

/** Enough for about a million files. */
const MAX_INDEX_BYTES = 256 * 1024 * 1024;

const versionsSchema = z.object({ format: z.number(), wdcVersion: z.string().refine((text) => valid(text)) });

const openEntry = (zip: ZipFile, entry: Entry) =>
  promisify<Entry, Readable>((each, done) => zip.openReadStream(each, done))(entry);

async function openZip(path: string): Promise<ZipFile> {
  const { default: yauzl } = await import('yauzl');
  const options = { autoClose: false, lazyEntries: true, strictFileNames: true };
  return promisify<string, Options, ZipFile>(yauzl.open)(path, options).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') throw new Error('There is no such file. Check its name.');
    if (codeOf(error) === 'EISDIR') throw new Error('It is a folder. Name the file that `wdc backup` wrote.');
    if (codeOf(error) === 'EACCES')
      throw new Error(
        'You may not read it. A backup is private to the user who made it, so make yourself its owner with `chown`.',
      );
    if (codeOf(error)) throw new Error(`It cannot be read: ${messageOf(error)}.`);
    throw new Error('It is not a backup, or it has been cut short. If you have copied it, copy it again.');
  });
}

/** The library refuses a name that is absolute or leads upwards. */
function entriesOf(zip: ZipFile): Promise<Entry[]> {
  const entries: Entry[] = [];
  return new Promise((resolve, reject) => {
    zip.on('end', () => resolve(entries)).on('error', reject);
    zip.on('entry', (entry: Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.readEntry();
  });
}

const damaged = (why: string): Error =>
  new Error(
    `It is damaged: ${why.replace(/\.$/, '')}. Copy it again from where it was made, or use another backup.`,
  );

async function readIndex(zip: ZipFile, entry: Entry | undefined, wdcVersion: string): Promise<ArchiveIndex> {
  if (!entry) throw new Error(`It is not a backup, as it has no ${INDEX_ENTRY}. \`wdc backup\` makes one.`);
  let value: unknown;
  try {
    if (entry.uncompressedSize > MAX_INDEX_BYTES) throw new Error('it is too large');
    const bytes = await buffer(await openEntry(zip, entry));
    if (crc32(bytes) !== entry.crc32) throw new Error('its checksum is wrong');
    value = JSON.parse(bytes.toString());
  } catch (error) {
    throw damaged(`${INDEX_ENTRY} cannot be read (${messageOf(error)})`);
  }
  // The files of a later release may have later formats, even where the archive's own is the same.
  const made = versionsSchema.safeParse(value).data;
  if (made && (made.format > FORMAT || compare(made.wdcVersion, wdcVersion) > 0))
    throw new Error(
      `It comes from a newer WebDev Console (version ${made.wdcVersion}, format ${made.format}), and this is ${wdcVersion}. Update this one.`,
    );
  try {
    return parseOrFail(indexSchema, value, `in ${INDEX_ENTRY}`);
  } catch (error) {
    throw damaged(messageOf(error));
  }
}

/** The index and the zip must list the same files, and those must fit into one tree. */
function checkListing({ files, folders }: ArchiveIndex, entries: Entry[]): void {
  const unclaimed = new Set(entries.map(({ fileName }) => fileName));
  if (unclaimed.size < entries.length) throw damaged('two of its entries have the same name');
  for (const { path } of files) if (!unclaimed.delete(entryNameOf(path))) throw damaged(`${path} is missing`);
  unclaimed.delete(INDEX_ENTRY);
  const [stranger] = unclaimed;
  if (stranger !== undefined) throw damaged(`${JSON.stringify(stranger)} does not belong in it`);

  const filePaths = new Set(files.map(({ path }) => path));
  for (const folder of [...folders, ...files.map(({ path }) => posix.dirname(path))])
    for (let above = folder; above !== '.'; above = posix.dirname(above))
      if (filePaths.has(above)) throw damaged(`${above} is both a file and a folder`);
}

/** An open backup. The messages of its errors are sentences about "it". */
export class ArchiveReader {
  readonly index: ArchiveIndex;
  readonly #zip: ZipFile;
  readonly #entries: Map<string, Entry>;

  private constructor(zip: ZipFile, entries: Entry[], index: ArchiveIndex) {
    this.index = index;
    this.#zip = zip;
    this.#entries = new Map(entries.map((entry) => [entry.fileName, entry]));
  }

  /** Checks the index, and that no file would leave the home. It does not read the files. */
  static async open(path: string, wdcVersion: string): Promise<ArchiveReader> {
    const zip = await openZip(path);
    try {
      const entries = await entriesOf(zip).catch((error: unknown) =>
        Promise.reject(damaged(messageOf(error))),
      );
      const indexEntry = entries.find(({ fileName }) => fileName === INDEX_ENTRY);
      const index = await readIndex(zip, indexEntry, wdcVersion);
      checkListing(index, entries);
      return new ArchiveReader(zip, entries, index);
    } catch (error) {
      zip.close();
      throw error;
    }
  }

  /** Throws after the last byte if the content is not what was backed up. */
  async *read({ path, sha256 }: ArchivedFile): AsyncGenerator<Buffer> {
    const hash = createHash('sha256');
    try {
      const input: AsyncIterable<Buffer> = await openEntry(this.#zip, this.#entries.get(entryNameOf(path))!);
      for await (const chunk of input) {
        hash.update(chunk);
        yield chunk;
      }
    } catch (error) {
      throw damaged(`${path} cannot be read (${messageOf(error)})`);
    }
    if (hash.digest('hex') !== sha256) throw damaged(`the checksum of ${path} is wrong`);
  }

  /** Reads every file, and keeps nothing. */
  async verify(signal: AbortSignal): Promise<void> {
    for (const file of this.index.files) for await (const _ of this.read(file)) signal.throwIfAborted();
  }

  close(): void {
    this.#zip.close();
  }
}
