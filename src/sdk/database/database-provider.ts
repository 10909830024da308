import { join } from 'node:path';
import { KeyedQueue } from '../../primitives/keyed-queue.ts';
import type { Resource, ResourceDescription } from '../../protocol/project-contracts.ts';
import { Results } from '../endpoints.ts';
import type { RecordingQueue } from '../recording-queue.ts';
import type { SnapshotFiles } from '../snapshot-files.ts';
import type { BrowserScope } from './browser-routes.ts';
import { DATABASE_FOLDER, DATABASE_HOST } from './driver.ts';
import { failing, handOver, type Job } from './job.ts';
import { takeDump, writeDump } from './operations.ts';
import { QueryReporter } from './query-reporter.ts';
import type { RunningServer } from './running-server.ts';
import type { ServerInstance, SharedParts } from './server-instance.ts';
import { databaseSubject } from './tasks.ts';
import { AccountStore, newAccount } from './account-store.ts';
import type { DatabaseAccount, DatabaseAccounts } from './accounts.ts';
import { copyDatabase } from './copy-database.ts';
import { runInitScripts } from './init-scripts.ts';
import { IsolationKeeper } from './isolation-keeper.ts';

interface Dependencies extends SharedParts {
  instance: ServerInstance;
  accounts: DatabaseAccounts;
  snapshots: SnapshotFiles;
  recording: RecordingQueue | undefined;
}

/** Gives each project's resource an account and a database on one server, both named by the resource's id. */
export class DatabaseProvider {
  readonly instance: ServerInstance;
  /** Missing if the driver has no `queryLog`. */
  readonly queries: QueryReporter | undefined;
  readonly #dependencies: Dependencies;
  readonly #store: AccountStore;
  readonly #keepers = new WeakMap<RunningServer, IsolationKeeper>();
  /** A call that the daemon has given up on may still be at work when the next one comes. */
  readonly #queue = new KeyedQueue();
  /** By resource, until a `start` can tell the user. */
  readonly #warnings = new Map<string, string[]>();

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    this.instance = dependencies.instance;
    this.#store = new AccountStore(this.instance.ctx.dataDir);
    const { queryLog } = this.instance.driver;
    const { recording } = dependencies;
    this.queries = queryLog && recording && new QueryReporter(this.instance, queryLog, recording);
    this.instance.onRunning = (server) =>
      void this.#follow(server).catch((error: unknown) => this.instance.ctx.logger.warn(error));
  }

  /** The resources that are on this server. */
  resourceIds(): Promise<string[]> {
    return this.#store.names();
  }

  /** What a project's data browser may reach: its database, and those that its account has created. */
  async browserScope(id: string): Promise<BrowserScope> {
    const { driver, restorer, current } = this.instance;
    const [server, account] = [await current(), await this.#store.find(id)];
    if (!server || !account)
      throw Results.error(
        409,
        'not-running',
        `${driver.displayName} is not running. Start the project to see its data.`,
      );
    const databases = async () => {
      const owned = await this.#dependencies.accounts.owners((sql) => server.query(sql), [id]);
      const further = [...owned.keys()].filter((name) => name !== id && !restorer.isWorkingDatabase(name));
      return [id, ...further.toSorted()];
    };
    return { login: await server.login(), databases, owner: { user: id, password: account.password } };
  }

  /** The project's account that a database belongs to, or would once it is restored. */
  async ownerOf(server: RunningServer, database: string): Promise<string | undefined> {
    const names = await this.#store.names();
    if (names.length === 0) return undefined;
    if (names.includes(database)) return database;
    return (await this.#dependencies.accounts.owners(server.run, names)).get(database);
  }

  /** Resolves once a database that the user has just created is closed to the projects. If that fails, it is retried. */
  async isolate(server: RunningServer): Promise<void> {
    await this.#keepers
      .get(server)
      ?.enforce()
      .catch(() => {});
  }

  create(resource: Resource, { init }: { init: string[] }, signal: AbortSignal): Promise<void> {
    return this.#inTurn(resource, signal, async () => {
      const server = await this.instance.started();
      const account = await this.#createEmpty(server, resource.id);
      if (init.length === 0) return;
      const job = this.#jobFor(server, resource);
      const warnings = await runInitScripts(job, this.#dependencies.accounts, account, init, signal);
      await handOver(job, resource.id);
      this.#warnings.set(resource.id, warnings);
    });
  }

  /** `origin` has the source, and may be the provider of another version. */
  clone(resource: Resource, source: Resource, origin: DatabaseProvider, signal: AbortSignal): Promise<void> {
    return this.#inTurn(resource, signal, async () => {
      const server = await this.instance.started();
      const from = await origin.instance.started();
      const original = await from.find(source.id);
      if (!original)
        throw new Error(
          `the database of ${source.projectId} has been dropped. Restore it there, or start without a copy: \`wdc up --empty\`.`,
        );
      await this.#createEmpty(server, resource.id, original.options);
      const job = this.#jobFor(server, resource);
      await copyDatabase(job, { server: from, database: source.id }, signal).catch(
        failing(
          `the database of ${source.projectId} could not be copied`,
          'Run `wdc up` again, or `wdc up --empty`.',
        ),
      );
      await handOver(job, resource.id);
      const settings = this.#dependencies.accounts.copySettings?.(source.id, resource.id);
      if (from === server && settings) await server.run(settings);
      if (from === server) return;
      const { displayName } = this.instance.driver;
      this.#warnings.set(resource.id, [
        `${resource.name} is a copy from ${displayName} ${await from.version()} into ${await server.version()}, as this checkout asks for another version.`,
      ]);
    });
  }

  start(resource: Resource, signal: AbortSignal): Promise<ResourceDescription> {
    return this.#inTurn(resource, signal, async () => {
      const server = await this.instance.started();
      const account = await this.#readyAccount(server, resource);
      await this.queries?.started(resource);
      const warnings = this.#warnings.get(resource.id) ?? [];
      this.#warnings.delete(resource.id);
      return { ...this.#describe(account, server.port), serviceId: this.instance.driver.id, warnings };
    });
  }

  destroy(resource: Resource, { dump }: { dump: boolean }, signal: AbortSignal): Promise<string | undefined> {
    return this.#inTurn(resource, signal, async () => {
      const { accounts, dumps } = this.#dependencies;
      const { driver, ctx, restorer } = this.instance;
      const { id, name } = resource;
      // Nothing reaches the server before the password is stored, so a server that cannot start need not.
      if (!dump && !(await this.#store.names()).includes(id)) return undefined;
      const server = await this.instance.started();
      const owned = await accounts.owners(server.run, [id]);
      const databases = (await server.list())
        .map((each) => each.name)
        .filter((each) => each === id || owned.has(each));

      const files: string[] = [];
      for (const database of dump ? databases.filter((each) => !restorer.isWorkingDatabase(each)) : []) {
        const job = { ...this.#jobFor(server, resource), database };
        const refused = failing(`nothing was deleted, because "${database}" could not be dumped first`);
        files.push(dumps.pathOf({ file: await takeDump(job, 'before drop').catch(refused) }));
      }
      await this.queries?.stopped(resource);
      await accounts.lock(server.run, id);
      if (databases.length > 0) await server.drop(...databases);
      await server.run(accounts.drop(id));
      await this.#store.remove(id);
      this.#warnings.delete(id);
      ctx.events.emitDataChanged();
      if (files.length === 0) return undefined;
      return `${name} was dumped to ${files.join(' and ')}. The ${driver.displayName} page can restore it.`;
    });
  }

  saveSnapshot(resource: Resource, key: string, signal: AbortSignal): Promise<number> {
    return this.#withData(resource, signal, (job) =>
      this.#dependencies.snapshots.write(key, (output) => writeDump(job, output), signal),
    );
  }

  restoreSnapshot(resource: Resource, key: string, signal: AbortSignal): Promise<void> {
    return this.#withData(resource, signal, async (job) => {
      const snapshot = { file: 'the snapshot', path: await this.#dependencies.snapshots.existing(key) };
      await this.instance.restorer.restore({ ...job, snapshot }, snapshot.file);
    });
  }

  /** A server that has no project's account is left alone. */
  async #follow(server: RunningServer): Promise<void> {
    if ((await this.#store.names()).length > 0) this.#keeperOf(server);
    await this.queries?.update();
  }

  #inTurn<T>({ id }: Resource, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    return this.#queue.run(id, () => {
      signal.throwIfAborted();
      return work();
    });
  }

  /** For work that a task of the database's page must not meet. */
  #withData<T>(resource: Resource, signal: AbortSignal, work: (job: Job) => Promise<T>): Promise<T> {
    return this.#inTurn(resource, signal, async () => {
      const server = await this.instance.started();
      return this.#dependencies.tasks.hold(databaseSubject(resource.id), async () => {
        await this.#readyAccount(server, resource);
        return work(this.#jobFor(server, resource));
      });
    });
  }

  #jobFor(server: RunningServer, { id }: Resource): Job {
    const { dumps } = this.#dependencies;
    const { driver } = this.instance;
    return { driver, server, dumps, database: id, owner: id, report() {} };
  }

  async #createEmpty(server: RunningServer, name: string, options?: string): Promise<DatabaseAccount> {
    const { accounts } = this.#dependencies;
    const { ctx } = this.instance;
    const account = newAccount(name);
    await this.#store.save(account);
    await server.run(`${accounts.create(account)};\n${accounts.createDatabase(name, options)}`);
    await this.#keeperOf(server)?.enforce();
    ctx.events.emitDataChanged();
    return account;
  }

  /** Makes again what the user has dropped, or has left behind with an earlier data folder. */
  async #readyAccount(server: RunningServer, resource: Resource): Promise<DatabaseAccount> {
    const { accounts } = this.#dependencies;
    const { driver, ctx } = this.instance;
    const { id, name } = resource;
    const stored = await this.#store.find(id);
    if (stored && (await server.query(accounts.isReady(id))).length > 0) return stored;

    const account = stored ?? newAccount(id);
    await server.run(accounts.create(account));
    await this.#store.save(account);
    if (await server.find(id)) {
      await handOver(this.#jobFor(server, resource), id);
    } else {
      await server.run(accounts.createDatabase(id));
      this.#warnings.set(id, [
        `The database of ${name} had gone, so it has a new, empty one. To fill it, restore a snapshot, or a dump into "${id}" on the ${driver.displayName} page.`,
      ]);
    }
    await this.#keeperOf(server)?.enforce();
    ctx.events.emitDataChanged();
    return account;
  }

  #keeperOf(server: RunningServer): IsolationKeeper | undefined {
    const { accounts } = this.#dependencies;
    const { driver, ctx } = this.instance;
    server.keepsSession = true;
    if (accounts.isolation && !this.#keepers.has(server)) {
      const warn = (line: string) => ctx.events.emitLogLine(driver.id, `WARN ${line}`, 'stderr');
      const folder = join(ctx.dataDir, DATABASE_FOLDER);
      this.#keepers.set(server, new IsolationKeeper(accounts.isolation, server, folder, warn, ctx.events));
    }
    return this.#keepers.get(server);
  }

  #describe({ name, password }: DatabaseAccount, serverPort: number): ResourceDescription {
    const { accounts } = this.#dependencies;
    const { driver } = this.instance;
    const [host, port] = [DATABASE_HOST, String(serverPort)];
    const url = `${driver.client.scheme}://${name}:${password}@${host}:${port}/${name}`;
    const values = { url, host, port, database: name, user: name, password };
    const variables = {
      DATABASE_URL: url,
      // Laravel lets this one win over all the others.
      DB_URL: url,
      DB_CONNECTION: driver.client.connectionName,
      DB_HOST: host,
      DB_PORT: port,
      DB_DATABASE: name,
      DB_NAME: name,
      DB_USERNAME: name,
      DB_USER: name,
      DB_PASSWORD: password,
    };
    return { values, variables: { ...variables, ...accounts.variables(values) } };
  }
}
