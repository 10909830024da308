import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import picomatch from 'picomatch';
import * as z from 'zod';
import { messageOf } from '../../primitives/errors.ts';
import { BACKUP_PARTICIPANT } from '../../protocol/backup-contracts.ts';
import type { BackupSummary } from '../../protocol/backup.ts';
import type { Manifest } from '../../protocol/manifest.ts';
import { listOf, parseOrFail, sentence } from '../failure.ts';
import { dataDirOf } from '../plugins/plugin-command.ts';
import type { ArchiveIndex } from './archive-format.ts';
import type { FileList } from './file-list.ts';

/** Within a plugin's data folder, which is all that a confined plugin may write. */
const PREPARED_FOLDER = '.backup';
/** Where the daemon puts copies of a project's init files for a moment. */
const INIT_FOLDER = '.init';

const phrases = z.array(z.string()).default([]);
const preparedSchema = z.object({
  replaces: phrases,
  holds: phrases,
  leftOut: phrases,
  warnings: phrases,
  programs: z.array(z.object({ name: z.string(), version: z.string() })).default([]),
});

/** What a backup needs to know of a plugin. */
export interface PluginSource {
  manifest: Manifest;
  /** Whether its code is in the backup, or comes with the console. */
  isRestorable: boolean;
  /** The names of its services whose programs run now, and may be writing to its data folder. */
  runningPrograms(): string[];
  /** Its export of the contract, while it runs. */
  prepare?: ((folder: string, signal: AbortSignal) => Promise<unknown>) | undefined;
}

/** Adds the plugins' data folders to a backup. */
export class PluginData {
  readonly programs: ArchiveIndex['programs'] = [];
  readonly #home: string;
  readonly #list: FileList;
  readonly #summary: BackupSummary;
  readonly #preparedFolders: string[] = [];
  /** Those that could not be asked, and whose files are good only as long as nothing of them runs. */
  readonly #atRest: PluginSource[] = [];

  constructor(home: string, list: FileList, summary: BackupSummary) {
    this.#home = home;
    this.#list = list;
    this.#summary = summary;
  }

  /** Without `plugin`, the folder is one that an uninstalled plugin has left. */
  async add(id: string, plugin: PluginSource | undefined, signal: AbortSignal): Promise<void> {
    const [folder, path] = [dataDirOf(this.#home, id), `plugins/${id}`];
    const { name = id, backup } = plugin?.manifest ?? {};
    const prepared = plugin?.prepare ? await this.#prepare(plugin, folder, signal) : undefined;
    const fixed = [PREPARED_FOLDER, INIT_FOLDER, ...(prepared?.replaces ?? [])];
    const isSkipped = picomatch(backup?.skip ?? [], { dot: true });

    const filesBefore = this.#list.files.size;
    await this.#list.addFolder(folder, path, (inner) => fixed.includes(inner) || isSkipped(inner));
    if (prepared) await this.#list.addFolder(join(folder, PREPARED_FOLDER), path);

    const about = (phrase: string) => `${name}: ${phrase}`;
    const { holds, leftOut, warnings } = this.#summary;
    leftOut.push(...[...(backup?.leftOut ? [backup.leftOut] : []), ...(prepared?.leftOut ?? [])].map(about));
    warnings.push(...(prepared?.warnings ?? []));
    if (this.#list.files.size === filesBefore) return;
    holds.push(about([...(prepared?.holds ?? []), backup?.holds ?? 'its data folder'].join('; ')));
    if (plugin && !prepared) this.#noteCopy(plugin);
  }

  /** Throws if a server has run on files that were copied as they were. */
  assertAtRest(): void {
    for (const { manifest, runningPrograms } of this.#atRest)
      if (runningPrograms().length > 0)
        throw new Error(
          `${listOf(runningPrograms())} is running, and the plugin ${manifest.name} could not be asked for its data. Make sure that the plugin runs, and try again`,
        );
  }

  async cleanUp(): Promise<void> {
    for (const folder of this.#preparedFolders)
      await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  }

  async #prepare({ manifest, prepare }: PluginSource, dataDir: string, signal: AbortSignal) {
    const folder = join(dataDir, PREPARED_FOLDER);
    this.#preparedFolders.push(folder);
    // A daemon that was killed may have left one.
    await rm(folder, { recursive: true, force: true });
    await mkdir(folder, { mode: 0o700 });
    const answer = await prepare!(folder, signal).catch((error: unknown) => {
      throw new Error(`${manifest.name} failed. ${sentence(messageOf(error))}`, { cause: error });
    });
    const prepared = parseOrFail(preparedSchema, answer ?? {}, `The answer of ${manifest.id} is not valid`);
    this.programs.push(...prepared.programs.map((program) => ({ pluginId: manifest.id, ...program })));
    return prepared;
  }

  #noteCopy(plugin: PluginSource): void {
    const { name, exports, backup } = plugin.manifest;
    const running = plugin.runningPrograms();
    if (exports.some(({ contract }) => contract === BACKUP_PARTICIPANT)) {
      this.#atRest.push(plugin);
      this.assertAtRest();
      this.#summary.warnings.push(
        `${name} was not running, so its files were copied as they are, and may open only with the same version of its server. A backup that is made while it runs is more portable.`,
      );
    } else if (!backup && running.length > 0) {
      // A manifest that says anything about backups has been written with them in mind.
      this.#summary.warnings.push(
        `The files of ${name} were copied while ${listOf(running)} ran. If that writes to them, stop it and make another backup.`,
      );
    }
  }
}
