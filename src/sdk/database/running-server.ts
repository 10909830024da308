import { PassThrough, Writable, type Readable } from 'node:stream';
import type { PluginContext } from '../context.ts';
import type { DataFolder } from './data-folder.ts';
import type { DatabaseDriver, DatabaseLogin, DatabaseSettings } from './driver.ts';
import type { SqlRunner } from './dumps/dialect.ts';
import { Session } from './session.ts';
import { Toolbox, type ToolCall } from './toolbox.ts';

const POLL_MS = 1000;
const LONGEST_LINE = 2000;

export interface Database {
  name: string;
  sizeBytes: number;
  /** What makes a new database like this one, such as its collation. */
  options: string;
}

const fromHex = (hex = ''): string => Buffer.from(hex, 'hex').toString();

/** Hands on the start of each line, so that memory does not grow with what a dump prints. */
function eachLine(onLine: (line: string) => void): Writable {
  let unfinished = '';
  const decoder = new TextDecoder();
  return new Writable({
    write(chunk: Buffer, _encoding, done) {
      const lines = (unfinished + decoder.decode(chunk, { stream: true })).split('\n');
      unfinished = lines.pop()!.slice(0, LONGEST_LINE);
      for (const line of lines) onLine(line);
      done();
    },
  });
}

/** One life of the server. Nothing is sent after `close`, since its port may then be someone else's. */
export class RunningServer {
  /** Whether its session stays open while the polls pause, so that a project's wake need not start a client. */
  keepsSession = false;
  readonly #driver: DatabaseDriver;
  readonly #ctx: PluginContext<DatabaseSettings>;
  readonly #folder: DataFolder;
  readonly #port: number;
  readonly #privateLogin: DatabaseLogin | undefined;
  readonly #ended = new AbortController();
  #binary: string | undefined;
  #version: string | undefined;
  #session: Session | undefined;
  #queries = 0;

  /** With `privateLogin`, it is a server that runs outside the service, and has no chart. */
  constructor(
    driver: DatabaseDriver,
    ctx: PluginContext<DatabaseSettings>,
    folder: DataFolder,
    port: number,
    privateLogin?: DatabaseLogin,
  ) {
    this.#driver = driver;
    this.#ctx = ctx;
    this.#folder = folder;
    this.#port = port;
    this.#privateLogin = privateLogin;
    if (!privateLogin) void this.#poll();
  }

  get port(): number {
    return this.#port;
  }

  /** Aborts when this life is over. */
  get ended(): AbortSignal {
    return this.#ended.signal;
  }

  /** Those of its version. A run ends with this life. */
  async tools(): Promise<Toolbox> {
    return (await this.#access()).tools;
  }

  async version(): Promise<string> {
    this.#version ??= await (await this.tools()).version();
    return this.#version;
  }

  close(): void {
    this.#ended.abort(new Error(`${this.#driver.displayName} has stopped`));
    this.#session?.close();
  }

  /** For a query that waits for nothing. It takes the open session, and so starts no process. */
  async query(sql: string): Promise<string[][]> {
    this.#queries++;
    try {
      return await (await this.#openSession()).query(sql);
    } finally {
      this.#queries--;
    }
  }

  /** A further session, which the caller closes. */
  async newSession(): Promise<Session> {
    // Never killed: `close` ends it politely.
    const { tools, login } = await this.#access(new AbortController().signal);
    this.#ended.signal.throwIfAborted();
    return new Session(tools, this.#driver.client.shell(login));
  }

  async login(): Promise<DatabaseLogin> {
    this.#ended.signal.throwIfAborted();
    if (this.#privateLogin) return this.#privateLogin;
    return { dataDir: this.#ctx.dataDir, port: this.#port, password: await this.#folder.password() };
  }

  async list(): Promise<Database[]> {
    const rows = await this.query(this.#driver.sql.list);
    return rows
      .map(([name, size, options]) => ({
        name: fromHex(name),
        sizeBytes: Number(size),
        options: fromHex(options),
      }))
      .toSorted((a, b) => a.name.localeCompare(b.name, 'en'));
  }

  async find(wanted: string): Promise<Database | undefined> {
    return (await this.list()).find(({ name }) => name === wanted);
  }

  async create(name: string, options?: string): Promise<void> {
    await this.run(this.#driver.sql.create(name, options));
  }

  async drop(...names: string[]): Promise<void> {
    await this.run(names.map((name) => this.#driver.sql.drop(name)).join(';\n'));
  }

  async dump(name: string, output: Writable): Promise<void> {
    const { tools, login } = await this.#access();
    await tools.run(this.#driver.client.dump(login, name), { output });
  }

  async load(name: string, input: Readable, isArchive: boolean): Promise<void> {
    const { client } = this.#driver;
    const { tools, login } = await this.#access();
    let loss: string | undefined;
    const output = client.lossIn && eachLine((line) => (loss ??= client.lossIn?.(line, name)));
    await tools.run(((isArchive && client.archive) || client).restore(login, name), { input, output });
    if (loss) throw new Error(loss);
  }

  /** Runs a tool on this input, and discards what it prints. */
  async feed(callFor: (login: DatabaseLogin) => ToolCall, input: Readable): Promise<void> {
    const { tools, login } = await this.#access();
    await tools.run(callFor(login), { input, output: eachLine(() => {}) });
  }

  /** What a tool prints for this input. Throws after the last byte if the tool has failed. */
  async *convert(call: ToolCall, input: Readable): AsyncGenerator<Buffer> {
    const { tools } = await this.#access();
    const output = new PassThrough();
    const finished = tools.run(call, { input, output });
    // A reader that stops early destroys the output, which ends the tool.
    finished.catch((error: Error) => output.destroy(error));
    yield* output as AsyncIterable<Buffer>;
    await finished;
  }

  /** In a client of its own, since it may wait for a lock, and the chart should not. */
  readonly run: SqlRunner = async (sql) => {
    const { tools, login } = await this.#access();
    const printed = await tools.capture(this.#driver.client.shell(login), { input: `${sql};\n` });
    const lines = printed.toString().split('\n').slice(0, -1);
    return lines.map((line) => line.split('\t'));
  };

  async #access(signal = this.#ended.signal): Promise<{ tools: Toolbox; login: DatabaseLogin }> {
    const { supervisor } = this.#ctx;
    this.#binary ??= await supervisor.commandOf(this.#driver.id);
    if (!this.#binary) throw new Error(`${this.#driver.displayName} is no longer installed`);
    return { tools: new Toolbox(this.#ctx, this.#binary, signal), login: await this.login() };
  }

  async #openSession(): Promise<Session> {
    if (this.#session?.isOpen) return this.#session;
    // Never killed: `close` ends it politely.
    const { tools, login } = await this.#access(new AbortController().signal);
    this.#ended.signal.throwIfAborted();
    if (!this.#session?.isOpen) this.#session = new Session(tools, this.#driver.client.shell(login));
    return this.#session;
  }

  async #poll(): Promise<void> {
    const { id, displayName, sql } = this.#driver;
    const { events } = this.#ctx;
    const { signal } = this.#ended;
    let previous: { session: Session; queries: number; atMs: number } | undefined;
    let failures = 0;
    const onPause = () => {
      if (this.#queries === 0 && !this.keepsSession) this.#session?.close();
    };
    while (!signal.aborted) {
      let isQuiet = false;
      try {
        const session = await this.#openSession();
        const [connections = 0, queries = 0] = (await session.query(sql.counters))[0]?.map(Number) ?? [];
        const now = { session, queries, atMs: performance.now() };
        // The counter leaves out only the session that reads it, and it falls when statistics are reset.
        const perMs =
          previous?.session === session
            ? Math.max(0, queries - previous.queries) / (now.atMs - previous.atMs)
            : 0;
        events.emitMetrics(id, { connections, queriesPerSecond: Math.round(perMs * 10_000) / 10 });
        [previous, failures, isQuiet] = [now, 0, perMs === 0];
      } catch (error) {
        // A single failure is usually a server that is ending, which the daemon reports.
        if (++failures === 2 && !signal.aborted) {
          const problem = `${displayName}'s connections and queries could not be read: ${this.#folder.explain(error)}`;
          events.emitLogLine(id, `WARN ${problem} The console keeps trying.`, 'stderr');
        }
      }
      // Each failed attempt costs a process, and a line in the server's log.
      const intervalMs = POLL_MS * Math.min(30, 1 + failures);
      await events.nextPoll(intervalMs, signal, isQuiet ? { services: [id], onPause } : undefined);
    }
  }
}
