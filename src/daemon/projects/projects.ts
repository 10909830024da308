import { existsSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { basename } from 'node:path';
import { SerialQueue } from '../../primitives/serial-queue.ts';
import type { PlanPreview } from '../../protocol/project-plan.ts';
import type { ProjectInfo, ProjectLookup, Removal } from '../../protocol/projects.ts';
import type { ActivityLog } from '../activity/activity-log.ts';
import type { EventHub } from '../events/event-hub.ts';
import { Failure } from '../failure.ts';
import type { Provider } from '../plugins/plugin-exports.ts';
import { badFolder, existingFolder, isFolder } from '../sites/folders.ts';
import { checkoutOf } from './checkout.ts';
import { identityOf, mainDomainOf } from './identity.ts';
import { readPlan } from './plan/index.ts';
import { deleteData } from './project-data.ts';
import { ProjectFile } from './project-file.ts';
import { infoOf } from './project-info.ts';
import { findProjectRoot } from './project-root.ts';
import type { ProjectHost } from './project-stack.ts';
import { Project, type ProjectOwner } from './project.ts';

const MAX_PROJECTS = 500;
/** How often to look whether a project's folder has gone. */
const FOLDER_CHECK_MS = 5000;

interface Dependencies {
  host: ProjectHost;
  hub: EventHub;
  activity: ActivityLog;
  listeners: () => Provider[];
}

/** The real path of a folder that the user has named. */
export const realFolder = (path: string): Promise<string> =>
  existingFolder(path).then((folder) => realpath(folder), badFolder);

/** All projects, by id. */
export class Projects {
  /** Resolves once the plugins have started, so that projects can use them. */
  readonly started: Promise<void>;
  readonly #dependencies: Dependencies;
  readonly #projects = new Map<string, Project>();
  /** Choosing a name and storing it is one turn, so that projects which come at once get different ones. */
  readonly #naming = new SerialQueue();
  readonly #toAnnounce = new Set<Project>();
  readonly #timer = setInterval(() => this.#checkFolders(), FOLDER_CHECK_MS);
  readonly #owner: ProjectOwner = {
    parentOf: ({ file }) => this.#projects.get(file.record.parentId ?? '')?.file.record,
    rename: (project, name) => this.#naming.run(() => this.#rename(project, name)),
    started: () => this.started,
    changed: (project) => this.#announce(project),
    happened: ({ id }, kind, message) =>
      this.#dependencies.activity.record({ kind, pluginId: '', serviceId: null, projectId: id, message }),
  };
  #markStarted!: () => void;

  constructor(files: readonly ProjectFile[], dependencies: Dependencies) {
    this.#dependencies = dependencies;
    this.started = new Promise((resolve) => (this.#markStarted = resolve));
    dependencies.host.plugins.keepLoaded((pluginId) =>
      this.all.some(({ status, stack }) => status.state !== 'stopped' && stack.wakesWith(pluginId)),
    );
    for (const file of files) {
      dependencies.host.leases.keep(Object.values(file.record.ports));
      void this.#adopt(file).stack.sites.publish();
    }
  }

  get all(): Project[] {
    return [...this.#projects.values()];
  }

  /** Called once the plugins have started. A project that was up comes back asleep, if a request can wake it. */
  async start(): Promise<void> {
    await this.#dependencies.host.sites.settled();
    for (const project of this.all) {
      await project.stack.processes.define(project.stack.variables());
      await project.checkFolder().catch(console.error);
      const { left, sites, plan } = project.file.record;
      // A failure shows on the project.
      if (left === 'up' && (sites.length === 0 || plan?.sleepAfterMs === null))
        project.wake({ mayHoldRequests: false }).catch(() => {});
    }
    this.#markStarted();
  }

  find(id: string): Project | undefined {
    return this.#projects.get(id);
  }

  get(id: string): Project {
    const project = this.find(id);
    if (project) return project;
    const message = `There is no project "${id}". \`wdc projects list\` shows what there is.`;
    throw new Failure(404, 'project-not-found', message);
  }

  /** Looks at its folder first. */
  async describe(project: Project): Promise<ProjectInfo> {
    project.checkFolder().catch(console.error);
    const { state } = project.status;
    if (state === 'running' || state === 'sleeping') await project.staleness.check(project.file.record);
    return infoOf(project);
  }

  /** By name, with each worktree after its parent. */
  async list(): Promise<ProjectInfo[]> {
    const infos = await Promise.all(this.all.map((project) => this.describe(project)));
    const keyOf = ({ id, parentId }: ProjectInfo) => (parentId ? `${parentId} ${id}` : id);
    return infos.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  }

  async lookUp(path: string): Promise<ProjectLookup> {
    const root = await this.#rootOf(path);
    const project = this.#at(root);
    return { root, project: project ? await this.describe(project) : null };
  }

  async preview(path: string): Promise<PlanPreview> {
    const root = await this.#rootOf(path);
    return { root, plan: await readPlan(root, this.#dependencies.host.plugins.kinds) };
  }

  /** Adds a project, stopped, unless the folder has one. A worktree's main checkout is added along with it. */
  async add(path: string): Promise<{ project: Project; isNew: boolean }> {
    const root = await realFolder(path);
    const known = this.#at(root);
    if (known) return { project: known, isNew: false };
    const { kinds } = this.#dependencies.host.plugins;
    const { name } = await readPlan(root, kinds);
    const mainRoot = checkoutOf(root)?.inMainCheckout;
    let parent = mainRoot === undefined ? undefined : this.#at(mainRoot);
    if (mainRoot && !parent && (await isFolder(mainRoot))) {
      const mainPlan = await readPlan(mainRoot, kinds).catch(() => undefined);
      parent = await this.#create(mainRoot, mainPlan?.name ?? basename(mainRoot), undefined);
    }
    return { project: await this.#create(root, name, parent), isNew: true };
  }

  /** Its folder is never touched, and its worktrees carry on by themselves. */
  async remove(project: Project): Promise<Removal> {
    const { host, hub, listeners } = this.#dependencies;
    const { id, file } = project;
    const notes = await deleteData(project, host.plugins);
    await project.retire();
    for (const worktree of this.all.filter((each) => each.file.record.parentId === id)) {
      await worktree.file.update((draft) => void (draft.parentId = null));
      this.#announce(worktree);
    }
    await file.delete();
    this.#projects.delete(id);
    host.leases.release(Object.values(file.record.ports));
    hub.publish('project-removed', { id });
    this.#owner.happened(project, 'configured', [`The project ${id} was removed.`, ...notes].join(' '));
    // A listener's failure is its own.
    await Promise.allSettled(listeners().map((listener) => listener.call('projectRemoved', id)));
    return { id, notes };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.#timer);
    await Promise.all(this.all.map((project) => project.retire()));
  }

  async #rootOf(path: string): Promise<string> {
    return findProjectRoot(await realFolder(path), (folder) => this.#at(folder) !== undefined);
  }

  #at(root: string): Project | undefined {
    return this.all.find(({ file }) => file.record.root === root);
  }

  #adopt(file: ProjectFile): Project {
    const project = new Project(file, this.#dependencies.host, this.#owner);
    this.#projects.set(project.id, project);
    return project;
  }

  #isDomainTaken(domain: string, by?: Project): boolean {
    const holder = this.#dependencies.host.sites.holderOf(domain);
    const isOthers = (other: Project) => other !== by && other.file.record.domain === domain;
    return (holder !== undefined && (!by || holder.projectId !== by.id)) || this.all.some(isOthers);
  }

  #create(root: string, name: string, parent: Project | undefined): Promise<Project> {
    return this.#naming.run(async () => {
      const known = this.#at(root);
      if (known) return known;
      if (this.#projects.size >= MAX_PROJECTS)
        throw new Failure(409, 'too-many', `There can be ${MAX_PROJECTS} projects. Remove one first.`);
      const identity = identityOf({ root, name, checkout: checkoutOf(root) }, parent?.file.record, {
        hasId: (id) => this.#projects.has(id),
        hasDomain: (domain) => this.#isDomainTaken(domain),
      });
      const project = this.#adopt(await ProjectFile.create(this.#dependencies.host.homePath, identity));
      this.#announce(project);
      this.#owner.happened(project, 'configured', `The project ${project.id} was added.`);
      return project;
    });
  }

  async #rename(project: Project, name: string): Promise<void> {
    const { record } = project.file;
    if (record.worktree !== null) return;
    const isTaken = (domain: string) => this.#isDomainTaken(domain, project);
    const domain =
      name === record.name && !isTaken(record.domain) ? record.domain : mainDomainOf(name, isTaken);
    const usual = mainDomainOf(name, () => false);
    if (domain !== usual && isTaken(usual)) project.progress.notes.add(this.#whyNot(usual, domain));
    await project.file.update((draft) => Object.assign(draft, { name, domain }));
  }

  /** A folder that has been moved is a new project, and its owner will look for the old one's data. */
  #whyNot(usual: string, domain: string): string {
    const holder = this.all.find(({ file }) => file.record.domain === usual)?.file.record;
    if (!holder || existsSync(holder.root))
      return `${usual} belongs to another site or project, so this one has ${domain}.`;
    return `${usual} belongs to ${holder.id}, whose folder ${holder.root} has gone, so this one has ${domain} and data of its own. If you have moved the folder, move it back to get that data, or run \`wdc projects prune\`, which dumps its databases.`;
  }

  /** The changes of one moment make one event. */
  #announce(project: Project): void {
    if (this.#toAnnounce.has(project)) return;
    this.#toAnnounce.add(project);
    queueMicrotask(() => {
      this.#toAnnounce.delete(project);
      if (this.#projects.get(project.id) === project)
        this.#dependencies.hub.publish('project', infoOf(project));
    });
  }

  #checkFolders(): void {
    for (const project of this.all) project.checkFolder().catch(console.error);
  }
}
