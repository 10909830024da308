import { createWriteStream, existsSync } from 'node:fs';
import { mkdir, rm, rmdir, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { writeDurably } from '../../primitives/durable-file.ts';
import { codeOf, messageOf } from '../../primitives/errors.ts';
import type { BackupSummary } from '../../protocol/backup.ts';
import { LOCK_FILE, UNFINISHED_RESTORE_FILE } from '../../protocol/home.ts';
import { sentence } from '../failure.ts';
import type { DaemonOptions } from '../options.ts';
import { createPlatform } from '../os/index.ts';
import { ProjectFile } from '../projects/project-file.ts';
import { openHome } from '../store/home-lock.ts';
import { StateStore } from '../store/state-store.ts';
import { BACKED_UP } from './archive-format.ts';
import { ArchiveReader } from './archive-reader.ts';
import { entriesIn } from './file-list.ts';
import { linesNeedingQuotes, mayHoldPaths, relocateFile, type Move } from './relocation.ts';
import { findMissing } from './restore-findings.ts';

export interface RestoreOptions extends Pick<DaemonOptions, 'home' | 'packageRoot' | 'version'> {
  file: string;
  /** The user's folders that are in another place now. */
  moves: Move[];
  signal: AbortSignal;
}

/** What a backup says of itself. */
export interface BackupDescription extends BackupSummary {
  createdAt: string;
  wdcVersion: string;
}

export interface Restored extends BackupDescription {
  home: string;
  /** Sentences about the programs, plugins and folders that this machine lacks. */
  missing: string[];
}

/** What an empty home may hold. The top folder of a disk has the first, and `wdc` itself makes the others. */
const HARMLESS = ['lost+found', 'cache', LOCK_FILE];

async function assertEmpty(home: string): Promise<void> {
  const names = (await entriesIn(home)).map(({ name }) => name);
  // No daemon starts in the home of an unfinished restore, but one that has tried leaves its log.
  const ours = names.includes(UNFINISHED_RESTORE_FILE)
    ? [UNFINISHED_RESTORE_FILE, 'daemon.log', ...BACKED_UP]
    : [];
  if (names.every((name) => HARMLESS.includes(name) || ours.includes(name))) return;
  throw new Error(
    `The home ${home} is not empty, and a restore never replaces anything. Run \`wdc stop\` and move that folder away, or set WDC_HOME to a new one.`,
  );
}

async function clear(home: string): Promise<void> {
  for (const name of BACKED_UP) await rm(join(home, name), { recursive: true, force: true });
}

/** Returns warnings about the paths that it has rewritten. */
async function extract(
  archive: ArchiveReader,
  home: string,
  moves: Move[],
  signal: AbortSignal,
): Promise<string[]> {
  const warnings: string[] = [];
  const makeFolder = (path: string) => mkdir(path, { recursive: true, mode: 0o700 });
  for (const folder of archive.index.folders) await makeFolder(join(home, folder));
  for (const file of archive.index.files) {
    const path = join(home, file.path);
    await makeFolder(dirname(path));
    const settings = mayHoldPaths(file) ? await buffer(archive.read(file)) : undefined;
    const content = settings ? [relocateFile(file.path, settings, moves)] : archive.read(file);
    for (const line of settings ? linesNeedingQuotes(file.path, settings, moves) : [])
      warnings.push(`${path}, line ${line} now names a path with a space. Check whether it needs quotes.`);
    const mode = file.isExecutable ? 0o700 : 0o600;
    await pipeline(content, createWriteStream(path, { flags: 'wx', mode, flush: true }), { signal });
    await utimes(path, new Date(), new Date(file.modifiedAt));
  }
  return warnings;
}

/** The user's commands and projects then wait to be started. Servers still start with their plugins. */
async function forgetWhatRan(home: string): Promise<void> {
  const store = await StateStore.open(home);
  await store.update(({ services }) => {
    for (const record of Object.values(services)) if (record.left === 'running') delete record.left;
  });
  for (const project of await ProjectFile.openAll(home))
    await project.update((draft) => {
      draft.left = 'stopped';
      draft.path = null;
    });
}

/** While the marker is there, no daemon starts in the home, and another restore may clear it. */
async function fill(archive: ArchiveReader, home: string, options: RestoreOptions): Promise<Restored> {
  const marker = join(home, UNFINISHED_RESTORE_FILE);
  await assertEmpty(home);
  await writeDurably(marker, '');
  try {
    await clear(home);
    const homeMoves = archive.index.homePaths.map((from) => ({ from, to: home }));
    const warnings = await extract(archive, home, [...options.moves, ...homeMoves], options.signal);
    await forgetWhatRan(home);
    const missing = await findMissing({ ...options, home }, archive.index.programs);
    await rm(marker);
    const backup = describe(archive);
    return { ...backup, warnings: [...backup.warnings, ...warnings], home, missing };
  } catch (error) {
    await clear(home);
    await rm(marker, { force: true });
    if (codeOf(error) !== 'ENOSPC') throw error;
    throw new Error(`The disk that holds ${home} is full. Make room, and try again.`, { cause: error });
  }
}

function describe({ index }: ArchiveReader): BackupDescription {
  const { createdAt, wdcVersion, holds, leftOut, warnings } = index;
  return { createdAt, wdcVersion, holds, leftOut, warnings };
}

async function withVerified<T>(
  file: string,
  version: string,
  signal: AbortSignal,
  work: (archive: ArchiveReader) => T | Promise<T>,
): Promise<T> {
  const archive = await ArchiveReader.open(file, version);
  try {
    await archive.verify(signal);
    return await work(archive);
  } finally {
    archive.close();
  }
}

const failing =
  (outcome: string, signal: AbortSignal) =>
  (cause: unknown): never => {
    throw new Error(`${outcome} ${sentence(messageOf(signal.aborted ? signal.reason : cause))}`, { cause });
  };

/** Reads a whole backup and compares its checksums, without writing anything. */
export function checkBackup({ file, version, signal }: RestoreOptions): Promise<BackupDescription> {
  return withVerified(file, version, signal, describe).catch(failing(`${file} cannot be restored.`, signal));
}

/** Brings a backup into an empty home, whole or not at all. It runs nothing of the backup's. */
export function restoreBackup(options: RestoreOptions): Promise<Restored> {
  const { file, version, signal } = options;
  const restore = async (archive: ArchiveReader) => {
    const existed = existsSync(options.home);
    const home = await openHome(options.home, createPlatform());
    try {
      return await fill(archive, home.path, options);
    } finally {
      await home[Symbol.asyncDispose]();
      // This succeeds only after a failure, which has left it empty.
      if (!existed) await rmdir(home.path).catch(() => {});
    }
  };
  return assertEmpty(options.home)
    .then(() => withVerified(file, version, signal, restore))
    .catch(failing(`${file} was not restored.`, signal));
}
