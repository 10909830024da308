import type { Endpoints } from './endpoints.ts';
import type { PluginEvents } from './events.ts';
import type { ProcessRunner } from './runner.ts';
import type { ServiceProvider } from './services.ts';
import type { Supervisor } from './supervisor.ts';

/** Writes to the plugin's own log, as `console.log` does, with a level. */
export interface Logger {
  debug(...values: unknown[]): void;
  info(...values: unknown[]): void;
  warn(...values: unknown[]): void;
  error(...values: unknown[]): void;
}

/** The plugin's settings, checked against the schema in its manifest and with defaults filled in. */
export interface PluginSettings<S> {
  /** All current values, secrets included. */
  get(): S;
  get<K extends keyof S>(key: K): S[K];
  /** Runs after the user saves. The save answers once the listener has finished. Returns the way to stop. */
  onChange(listener: (settings: S, previous: S) => unknown): () => void;
}

/** All that the console offers a plugin. */
export interface PluginContext<S = Record<string, unknown>> {
  readonly pluginId: string;
  readonly logger: Logger;
  readonly endpoints: Endpoints;
  readonly events: PluginEvents;
  /** The plugin's own parts, and the contracts that its manifest imports. */
  readonly services: ServiceProvider;
  readonly supervisor: Supervisor;
  readonly runner: ProcessRunner;
  readonly settings: PluginSettings<S>;
  /** The plugin's own folder for data. It exists, and outlives disabling. */
  readonly dataDir: string;
  /** Where users keep extra binaries, as `<name>/<version>/`. */
  readonly binariesRoot: string;
  /** Runs `getUiDefinition` again and shows the result in every open page. */
  refreshUi(): Promise<void>;
}
