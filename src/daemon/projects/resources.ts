import { copyFile, mkdir, rm } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import * as z from 'zod';
import { messageOf } from '../../primitives/errors.ts';
import type { Resource, ResourceProvider } from '../../protocol/project-contracts.ts';
import type { Plan, PlannedResource } from '../../protocol/project-plan.ts';
import { parseOrFail, sentence } from '../failure.ts';
import { settleAll } from '../flow/settle.ts';
import { dataDirOf } from '../plugins/plugin-command.ts';
import { newResourceId } from './names.ts';
import { StepError, type Operation } from './progress.ts';
import type { ProjectFile, ProjectRecord, ResourceRecord } from './project-file.ts';
import type { ProjectPlugins } from './project-plugins.ts';

const STOP_TIMEOUT_MS = 60_000;

const text = z.string().refine((value) => !value.includes('\0'), 'must not contain a NUL character');
const descriptionSchema = z.object({
  values: z.record(z.string(), text),
  variables: z.record(z.string().regex(/^[A-Za-z_]\w*$/), text),
  serviceId: z.string().optional(),
  warnings: z.array(z.string()).default([]),
});

export interface StartOptions {
  isTest?: boolean;
  /** The project whose data a resource that does not exist yet starts with. */
  copyOf?: Readonly<ProjectRecord>;
}

type Named = Pick<PlannedResource, 'name' | 'kind'>;

const isSame = (a: Named, b: Named) => a.name === b.name && a.kind === b.kind;

/** The one of that name, or else the only one of that kind. */
export function counterpartOf<T extends Named>(wanted: Named, candidates: readonly T[]): T | undefined {
  const ofKind = candidates.filter(({ kind }) => kind === wanted.kind);
  return ofKind.find(({ name }) => name === wanted.name) ?? (ofKind.length === 1 ? ofKind[0] : undefined);
}

/** The resources that a project's plan names and that have been made, in the plan's order. */
export function resourcesInUse(
  { plan, resources }: Readonly<ProjectRecord>,
  isTest = false,
): ResourceRecord[] {
  return (plan?.resources ?? []).flatMap(
    (planned) =>
      resources.find((each) => isSame(each, planned) && each.isTest === isTest && each.isCreated) ?? [],
  );
}

export function toResource(projectId: string, record: ResourceRecord): Resource {
  const { id, name, isTest, version, versionIsInferred } = record;
  return { id, projectId, name, isTest, version, versionIsInferred };
}

/** Makes, starts, stops and deletes one project's resources through their providers. */
export class ProjectResources {
  readonly #file: ProjectFile;
  readonly #plugins: ProjectPlugins;
  readonly #home: string;

  constructor(file: ProjectFile, plugins: ProjectPlugins, home: string) {
    this.#file = file;
    this.#plugins = plugins;
    this.#home = home;
  }

  /** One that exists stays with the plugin that made it. */
  pluginIdOf(planned: PlannedResource): string | undefined {
    const made = this.#file.record.resources.find((each) => each.kind === planned.kind && each.isCreated);
    return made?.pluginId ?? this.#plugins.kindOf(planned.kind)?.pluginId;
  }

  /** Starts those of the stored plan, side by side, and first makes any that do not exist. */
  async start(operation: Operation, options: StartOptions = {}): Promise<void> {
    const planned = this.#file.record.plan?.resources ?? [];
    await settleAll(planned.map((each) => this.#startOne(each, operation, options)));
  }

  /** Keeps their data. Never rejects: what is not stopped ends with its plugin. */
  async stop(which: readonly ResourceRecord[] = this.#file.record.resources): Promise<void> {
    const signal = AbortSignal.timeout(STOP_TIMEOUT_MS);
    const created = which.filter(({ isCreated }) => isCreated);
    await Promise.allSettled(created.map((each) => this.call(each, 'stop', signal)));
  }

  /** Before a new plan is stored. A resource that has only been renamed keeps its data. */
  async follow(plan: Plan, { progress }: Operation): Promise<void> {
    const isPlanned = (record: Named) => plan.resources.some((each) => isSame(each, record));
    await this.#file.update(({ resources }) => {
      for (const planned of plan.resources) {
        if (resources.some((each) => isSame(each, planned))) continue;
        const former = resources.find((each) => each.kind === planned.kind && !isPlanned(each))?.name;
        for (const each of resources)
          if (each.kind === planned.kind && each.name === former) each.name = planned.name;
      }
    });
    const dropped = this.#file.record.resources.filter((each) => !isPlanned(each));
    await this.stop(dropped);
    for (const { name, kind } of dropped.filter(({ isTest }) => !isTest))
      progress.notes.add(`${name} (${kind}) is no longer used. Its data stays until the project is removed.`);
  }

  /** Resolves to sentences that say where their dumps are. */
  async destroyAll(signal: AbortSignal): Promise<string[]> {
    const notes: string[] = [];
    for (const record of this.#file.record.resources) {
      if (this.#plugins.find(record.pluginId)) {
        const note = await this.call(record, 'destroy', signal, { dump: record.isCreated && !record.isTest });
        if (typeof note === 'string') notes.push(note);
      } else {
        notes.push(
          `The data of ${record.name} was left as it is, since ${record.pluginId} is not installed.`,
        );
      }
      await this.#file.update((draft) => {
        draft.resources = draft.resources.filter(({ id }) => id !== record.id);
      });
    }
    return notes;
  }

  /** Calls a method of the resource's provider, with the resource as its first argument. */
  async call(
    record: ResourceRecord,
    method: keyof ResourceProvider,
    signal: AbortSignal,
    ...args: unknown[]
  ): Promise<unknown> {
    const resource = toResource(this.#file.record.id, record);
    const provider = this.#plugins.providerOf(record);
    return provider.callUntil(signal, method, resource, ...args).catch((error: unknown) => {
      signal.throwIfAborted();
      throw new StepError(`${record.name} (${record.kind}) failed. ${sentence(messageOf(error))}`);
    });
  }

  async #startOne(planned: PlannedResource, operation: Operation, options: StartOptions): Promise<void> {
    const { progress, signal } = operation;
    const { name, kind, version, versionIsInferred } = planned;
    const { isTest = false } = options;
    const stored = this.#file.record.resources.find(
      (each) => isSame(each, planned) && each.isTest === isTest,
    );
    const record = stored?.isCreated
      ? { ...stored, version, versionIsInferred }
      : await this.#create(planned, stored, operation, options);

    const start = () => this.call(record, 'start', signal);
    const answer = await (stored?.isCreated ? progress.step(`Start ${name} (${kind})`, start) : start());
    const what = `The answer of ${record.pluginId} is not valid`;
    const { warnings, ...description } = parseOrFail(descriptionSchema, answer, what);
    for (const warning of warnings) progress.warnings.add(warning);
    await this.#save({ ...record, description });
  }

  /** Its id is stored first, so that whatever a killed daemon leaves of it can be found and thrown away. */
  async #create(
    planned: PlannedResource,
    unfinished: ResourceRecord | undefined,
    { progress, signal }: Operation,
    { isTest = false, copyOf }: StartOptions,
  ): Promise<ResourceRecord> {
    const { name, kind, version, versionIsInferred } = planned;
    const pluginId = this.pluginIdOf(planned);
    if (!pluginId) throw new StepError(`no installed plugin provides ${kind}.`);
    const id = newResourceId(this.#file.record.id, name, isTest);
    const record = {
      id,
      name,
      kind,
      pluginId,
      isTest,
      version,
      versionIsInferred,
      isCreated: false,
      description: null,
    };
    const wantsCopy = copyOf !== undefined && this.#plugins.kindOf(kind, pluginId)?.clones;
    const originals = wantsCopy ? resourcesInUse(copyOf) : [];
    const source = counterpartOf(
      planned,
      originals.filter((each) => each.pluginId === pluginId),
    );

    if (wantsCopy && !source)
      progress.notes.add(
        `The main checkout has no ${name} (${kind}) to copy, so this worktree gets a new one. For a copy, run \`wdc up\` there, and then \`wdc projects remove\` and \`wdc up\` here.`,
      );

    const title = source ? `Copy ${name} (${kind}) from the main checkout` : `Create ${name} (${kind})`;
    await progress.step(title, async () => {
      if (unfinished) await this.call(unfinished, 'destroy', signal, { dump: false });
      await this.#save(record);
      if (source && copyOf) await this.call(record, 'clone', signal, toResource(copyOf.id, source));
      else
        await this.#withInitFiles(planned, pluginId, (init) => this.call(record, 'create', signal, { init }));
      await this.#save({ ...record, isCreated: true });
    });
    return { ...record, isCreated: true };
  }

  /** A plugin can read only its own data folder, so it gets copies there. */
  async #withInitFiles(
    { name, init }: PlannedResource,
    pluginId: string,
    work: (paths: string[]) => Promise<unknown>,
  ): Promise<void> {
    const { id, root } = this.#file.record;
    const folder = join(dataDirOf(this.#home, pluginId), '.init', id, name);
    const copies = init.map((path, position) => join(folder, String(position), basename(path)));
    try {
      for (const [position, path] of init.entries()) {
        await mkdir(join(folder, String(position)), { recursive: true });
        await copyFile(resolve(root, path), copies[position]!).catch((error: unknown) => {
          throw new StepError(
            `${path}, which fills ${name}, could not be read: ${sentence(messageOf(error))}`,
          );
        });
      }
      await work(copies);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  #save(record: ResourceRecord): Promise<void> {
    return this.#file.update(({ resources }) => {
      const position = resources.findIndex((each) => isSame(each, record) && each.isTest === record.isTest);
      resources[position < 0 ? resources.length : position] = record;
    });
  }
}
