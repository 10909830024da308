import type { ServiceData } from '../../protocol/service-definition.ts';
import type { Toolbox } from './toolbox.ts';

/** The settings that the manifest of a database plugin must declare. */
export interface DatabaseSettings {
  port: number;
}

export const DATABASE_HOST = '127.0.0.1';
/** Where the server keeps its files, below the plugin's data folder. Servers and tools run in the latter. */
export const DATABASE_FOLDER = 'data';

/** What differs between database servers. `databasePlugin` makes a whole plugin of it. */
export interface DatabaseDriver {
  /** The id of the service, and the route of its page. */
  id: string;
  displayName: string;
  /** The place in the sidebar. */
  order: number;
  /** Variables that are meant for another installation. Neither the server nor its tools get them. */
  foreignVariables: RegExp;
  service(place: DatabasePlace): Partial<ServiceData> & { command: string };
  storage: DatabaseStorage;
  config: DatabaseConfig;
  client: DatabaseClient;
  sql: DatabaseSql;
}

export interface DatabasePlace {
  dataDir: string;
  port: number;
}

export interface DatabaseLogin extends DatabasePlace {
  password: string;
}

export interface DatabaseStorage {
  /** The part of a version that decides the format of the files. */
  majorOf(version: string): string;
  /** The files of a data folder that may name its version. The first that exists counts. */
  versionFiles: string[];
  /** Creates `folder`, which is relative, with a superuser who has this password. */
  initialise(job: {
    tools: Toolbox;
    folder: string;
    password: string;
    report(step: string, fraction: number): void;
  }): Promise<void>;
}

export interface DatabaseConfig {
  generatedFile: string;
  generate(place: DatabasePlace): string;
  /** The user's own file, which the generated one includes. */
  customFile: string;
  customTemplate: string;
  /** Lines that the user's file may not hold, each with the reason or the alternative. */
  managed: [line: RegExp, advice: string][];
  /** Resolves to the server's complaint about a file, if it has one. It may write in `scratch`. Both are relative. */
  check(tools: Toolbox, file: string, scratch: string): Promise<string | undefined>;
}

/** A run of one of the server's tools. The password belongs in `env`, which other users cannot read. */
export interface ToolCall {
  tool: string;
  args: string[];
  env?: Record<string, string>;
}

export interface DatabaseClient {
  /** For connection details: the URL's scheme, the superuser, and the value of `DB_CONNECTION`. */
  scheme: string;
  user: string;
  connectionName: string;
  /** The database of connection details that were asked for without one. */
  defaultDatabase?: string;
  /** Runs the statements on its input as they arrive. Prints bare, tab-separated rows, and exits at an error. */
  shell(login: DatabaseLogin): ToolCall;
  /** Prints a database as SQL that does not name the database. */
  dump(login: DatabaseLogin, database: string): ToolCall;
  /** Runs the SQL on its input in a database, and exits at an error. */
  restore(login: DatabaseLogin, database: string): ToolCall;
  /** The server's own binary dump format, if it has one. */
  archive?: { magic: string; restore(login: DatabaseLogin, database: string): ToolCall };
  /** A dump that has a line like the first is whole only if it also has one like the second. */
  dumpFrame: [first: RegExp, last: RegExp];
  /** Whether this line of a dump turns to a database other than the given one. */
  leaves(line: string, database: string): boolean;
}

export interface DatabaseSql {
  /**
   * A row for each of the user's databases: its name, its size in bytes, and the options with which `create`
   * makes one like it. Name and options are UTF-8 in hexadecimal, so that they can hold tabs and line ends.
   */
  list: string;
  /** One row: open connections, and queries so far. Neither includes the asking session. */
  counters: string;
  /** What the chart calls the rate of the second counter. */
  queriesLabel: string;
  /** Why a database cannot have this name, where the server would not say so clearly. */
  refuseName(name: string): string | undefined;
  create(name: string, options?: string): string;
  /** Succeeds if there is no such database. */
  drop(name: string): string;
}
