import { delimiter } from 'node:path';
import { messageOf } from '../../primitives/errors.ts';
import type { Plan } from '../../protocol/project-plan.ts';
import type { PhpRuntime } from '../../protocol/site-contracts.ts';
import type { UpOptions } from '../../protocol/projects.ts';
import { settleAll } from '../flow/settle.ts';
import type { Platform } from '../os/platform.ts';
import type { PortWatcher } from '../services/port-watcher.ts';
import type { Supervisor } from '../services/supervisor.ts';
import type { Sites } from '../sites/sites.ts';
import { envFilePreparations, overriddenIn } from './env-files.ts';
import type { OwnUrlAccess } from './own-url/index.ts';
import type { PortLeases } from '../../primitives/port-leases.ts';
import { pluginPreparations, type Preparation } from './preparations.ts';
import { nodeNeedsOf, programNeedsOf, type ProgramNeed } from './program-needs.ts';
import { StepError, type Operation } from './progress.ts';
import type { ProjectCommands } from './project-commands.ts';
import type { ProjectFile, ProjectRecord } from './project-file.ts';
import { ProjectPhp, type PhpProvider } from './project-php.ts';
import type { ProjectPlugins } from './project-plugins.ts';
import { ProjectProcesses } from './project-processes.ts';
import type { Installs, ProjectPrograms } from './project-programs.ts';
import { ProjectSites } from './project-sites.ts';
import type { RequestGate } from './request-gate.ts';
import { ProjectResources, resourcesInUse } from './resources.ts';
import { runSetup } from './setup.ts';
import { Snapshots } from './snapshots.ts';
import { checkNode, choosePhp, linkTools } from './tools.ts';
import type { VariableProviders } from './variable-providers.ts';
import { toEnv, Variables } from './variables.ts';

const NOT_EMPTIED =
  '`--empty` applies only to new databases, so the data that was there is kept. To start afresh, run `wdc projects remove` first.';

/** What all projects share. */
export interface ProjectHost {
  homePath: string;
  supervisor: Supervisor;
  watcher: PortWatcher;
  os: Platform;
  ownUrl: OwnUrlAccess;
  sites: Sites;
  plugins: ProjectPlugins;
  leases: PortLeases;
  php: PhpProvider;
  variableProviders: VariableProviders;
  programs: ProjectPrograms;
}

interface Dependencies {
  host: ProjectHost;
  file: ProjectFile;
  commands: ProjectCommands;
  gate: RequestGate;
  parent(): Readonly<ProjectRecord> | undefined;
}

/** The parts of one project, and the order in which they start and stop. Its callers take turns. */
export class ProjectStack {
  readonly resources: ProjectResources;
  readonly processes: ProjectProcesses;
  readonly php: ProjectPhp;
  readonly sites: ProjectSites;
  readonly snapshots: Snapshots;
  readonly #dependencies: Dependencies;
  readonly #passedOver = new Set<string>();
  /** Whether its processes were started before the last install. It outlasts a later step that fails. */
  #hasOldDependencies = false;
  #isStartingApp = false;

  constructor(dependencies: Dependencies) {
    const { host, file, commands, gate, parent } = dependencies;
    const { homePath, plugins, leases, watcher, sites } = host;
    this.#dependencies = dependencies;
    this.resources = new ProjectResources(file, plugins, homePath);
    this.processes = new ProjectProcesses({ file, commands, leases, watcher });
    this.php = new ProjectPhp(host.php);
    this.sites = new ProjectSites({ file, sites, plugins, gate });
    this.snapshots = new Snapshots({ file, resources: this.resources, plugins, parent });
  }

  /** Whether a start is under way that has got past the resources. */
  get isStartingApp(): boolean {
    return this.#isStartingApp;
  }

  variables(isTest = false): Variables {
    const { host, file } = this.#dependencies;
    return new Variables(file.record, this.sites.urls, host.variableProviders.pluginIds, isTest);
  }

  /** The plugins that a plan cannot run without. */
  pluginIdsFor(plan: Plan): string[] {
    const providers = plan.resources.flatMap((resource) => this.resources.pluginIdOf(resource) ?? []);
    return [
      ...new Set([...this.#dependencies.host.plugins.forServing(plan, this.sites.server), ...providers]),
    ];
  }

  /** Whether a wake calls this plugin, which should then not have to be loaded first. */
  wakesWith(pluginId: string): boolean {
    const { host, file } = this.#dependencies;
    const runsItsPhp = file.record.plan?.site?.php === true && host.php.withProjectPools === pluginId;
    return runsItsPhp || resourcesInUse(file.record).some((resource) => resource.pluginId === pluginId);
  }

  /** What has to be done before a plan can be brought up. Changes nothing. */
  async preparationsFor(plan: Plan): Promise<Preparation[]> {
    const { host, file, parent } = this.#dependencies;
    const mainRoot = parent()?.root;
    return [
      ...(mainRoot ? await envFilePreparations(file.record.root, mainRoot) : []),
      ...pluginPreparations(this.pluginIdsFor(plan), host.plugins),
    ];
  }

  /** The programs to install for a plan, once its plugins are on. Changes nothing. */
  async installsFor(plan: Plan, options: UpOptions, { signal }: Operation): Promise<Installs> {
    const { host, file } = this.#dependencies;
    const PATH = [options.path ?? file.record.path ?? [], process.env['PATH'] ?? []].flat().join(delimiter);
    const needs = [...this.#needsOf(plan), ...(await nodeNeedsOf(plan, file.record.root, host.programs.all))];
    return host.programs.installsFor(needs, {
      env: { ...process.env, PATH },
      options,
      passedOver: this.#passedOver,
      signal,
    });
  }

  /** Makes a plan the stored one, and then makes it true. What already is as planned is left alone. */
  async bringUp(plan: Plan, { empty }: UpOptions, operation: Operation): Promise<void> {
    const { host, file, commands, parent } = this.#dependencies;
    const { progress } = operation;
    await this.#startServers(plan);
    await checkNode(plan, { ...process.env, PATH: commands.pathFrom(file.record.path) }, progress);
    const runtimes = await host.sites.phpRuntimes();
    const php = choosePhp(plan, runtimes, progress);
    const usualPhp = runtimes.find(({ isDefault }) => isDefault);
    await host.programs.checkExtensions(plan, php ?? usualPhp, progress);

    await this.snapshots.recover(operation);
    await this.resources.follow(plan, operation);
    if (empty && resourcesInUse(file.record).length > 0) progress.warnings.add(NOT_EMPTIED);
    await file.update((draft) => Object.assign(draft, { plan, left: 'starting' }));
    await commands.keepOnly([
      ...plan.processes.map(({ name }) => commands.idOf('process', name)),
      ...plan.setup.map(({ name }) => commands.idOf('setup', name)),
      ...plan.tasks.map(({ name }) => commands.idOf('task', name)),
    ]);
    await this.#linkTools(plan, php, usualPhp);
    await this.processes.leasePorts(operation);
    await settleAll([
      this.resources.start(operation, { copyOf: empty ? undefined : parent() }),
      this.sites.update(php?.version),
      host.variableProviders.start(file),
    ]);
    await this.#withResourcesUp(() => this.#setUpAndStart(operation));
    await file.update((draft) => void (draft.left = 'up'));
  }

  /** Starts the stored plan again, without its setup steps. */
  async resume(operation: Operation, mayHoldRequests: boolean): Promise<void> {
    const { host, file, gate } = this.#dependencies;
    await this.snapshots.recover(operation);
    await settleAll([
      this.processes.leasePorts(operation),
      this.resources.start(operation),
      host.variableProviders.start(file, { isWake: mayHoldRequests }),
    ]);
    await this.#withResourcesUp(async () => {
      await this.#startPhp(operation);
      gate.prepare();
      await this.processes.start(this.variables(), operation, { settle: false });
      await Promise.all([gate.open(), this.processes.watch()]);
    });
  }

  /** For a command that needs only those. A worktree whose copy was cut short gets it now, and no empty database. */
  async startResources(operation: Operation, isTest: boolean): Promise<void> {
    const { host, file, parent } = this.#dependencies;
    await this.snapshots.recover(operation);
    await this.resources.start(operation, { isTest, copyOf: isTest ? undefined : parent() });
    if (!isTest) await host.variableProviders.start(file);
  }

  /** Once nothing uses them. Never rejects. */
  async stopResources(): Promise<void> {
    const { host, file } = this.#dependencies;
    host.variableProviders.stop(file);
    await this.resources.stop();
  }

  /** Keeps all data. Never rejects. */
  async stop(): Promise<void> {
    await this.stopApp();
    await this.stopResources();
  }

  /** Stops all that uses its resources. Never rejects. */
  async stopApp(): Promise<void> {
    await Promise.all([this.#dependencies.gate.close(), this.processes.stop(), this.php.stop()]);
    await this.#dependencies.commands.stop();
  }

  async #withResourcesUp(work: () => Promise<void>): Promise<void> {
    this.#isStartingApp = true;
    await work().finally(() => (this.#isStartingApp = false));
  }

  async #setUpAndStart(operation: Operation): Promise<void> {
    const { file, commands, gate } = this.#dependencies;
    const { progress } = operation;
    await this.#startPhp(operation);
    gate.prepare();

    const env = toEnv(await this.variables().list());
    for (const note of await overriddenIn(file.record.root, env)) progress.notes.add(note);
    await runSetup(file, commands, env, operation, () => (this.#hasOldDependencies = true));
    if (this.#hasOldDependencies) await this.processes.stop();
    this.#hasOldDependencies = false;
    await this.processes.start(this.variables(), operation, { settle: true });
    await Promise.all([gate.open(), this.processes.watch()]);
    await this.sites.check(operation);
    await this.processes.assertNoneCrashed();
  }

  /** Once its URL, ports and resources are known, since its variables come from those. */
  async #startPhp(operation: Operation): Promise<void> {
    const { file, commands, gate } = this.#dependencies;
    const { id, root, plan, sites, path } = file.record;
    if (!plan?.site?.php) return this.php.stop();
    const variables = await commands.reachingOwnUrl(
      { PATH: commands.pathFrom(path), ...toEnv(await this.variables().list()) },
      root,
    );
    const pool = { projectId: id, version: sites[0]?.phpVersion ?? null, variables };
    if (!this.php.runsAs(pool)) await gate.drain();
    await this.php.start(pool, operation);
  }

  #needsOf(plan: Plan): ProgramNeed[] {
    const { host, file } = this.#dependencies;
    const programsOf = (pluginId = '') => host.plugins.find(pluginId)?.programs ?? [];
    return programNeedsOf(plan, {
      root: file.record.root,
      programs: host.programs.all,
      ofPlugins: this.pluginIdsFor(plan).flatMap((id) => programsOf(id)),
      serverOf: (resource) => programsOf(this.resources.pluginIdOf(resource))[0],
    });
  }

  /** `php` becomes the version that serves its site. Where that is the system's default, the PATH has it already. */
  async #linkTools(plan: Plan, chosenPhp?: PhpRuntime, usualPhp?: PhpRuntime): Promise<void> {
    const { host, file } = this.#dependencies;
    const tools = await host.programs.toolsFor(this.#needsOf(plan));
    const cli = (chosenPhp ?? usualPhp)?.cli;
    if (cli && (chosenPhp || host.programs.isBelowBinaries(cli))) tools.set('php', cli);
    await linkTools(file.folder, tools);
  }

  /** Also those that the user has stopped, since the project has no URL without them. */
  async #startServers(plan: Plan): Promise<void> {
    const { supervisor, plugins, php } = this.#dependencies.host;
    const servers = plugins
      .forServing(plan, this.sites.server)
      .filter((pluginId) => pluginId !== php.withProjectPools)
      .flatMap((pluginId) => supervisor.list(pluginId))
      .filter(({ spec, state }) => spec.autostart && state !== 'running');
    await settleAll(servers.map((service) => service.start())).catch((error: unknown) => {
      throw new StepError(messageOf(error));
    });
  }
}
