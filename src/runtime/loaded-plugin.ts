import { pathToFileURL } from 'node:url';
import type { PluginBoot } from '../protocol/rpc.ts';
import type { Logger, PluginContext } from '../sdk/context.ts';
import type { ProcessRunner } from '../sdk/runner.ts';
import { MANIFEST_KEY, type WdcPlugin } from '../sdk/plugin.ts';
import { UiSchemaBuilder } from '../sdk/ui-schema-builder.ts';
import { EventQueue } from './event-queue.ts';
import type { Host } from './host.ts';
import { logger } from './logger.ts';
import { PluginParts } from './plugin-parts.ts';
import { PollTimer } from './poll-timer.ts';
import { processRunner } from './process-runner.ts';
import { Requests } from './requests.ts';
import { Router } from './router.ts';
import { SettingsHolder } from './settings-holder.ts';
import { SupervisorClient } from './supervisor-client.ts';

/** What the plugin's host, or a test, may replace. */
export interface Surroundings {
  load(entry: string): Promise<unknown>;
  logger: Logger;
  runner: ProcessRunner;
  polls: PollTimer;
}

export const importEntry = (entry: string): Promise<unknown> => import(pathToFileURL(entry).href);

const REAL: Surroundings = {
  load: importEntry,
  logger,
  runner: processRunner,
  polls: new PollTimer(),
};

/** The plugin's own code, and the context that it runs in. */
export class LoadedPlugin {
  readonly context: PluginContext;
  readonly router = new Router();
  readonly parts: PluginParts;
  readonly requests: Requests;
  readonly settings: SettingsHolder;
  readonly supervisor: SupervisorClient;
  readonly #host: Host;
  readonly #boot: PluginBoot;
  readonly #events: EventQueue;
  readonly #load: Surroundings['load'];
  #plugin: WdcPlugin = {};

  constructor(host: Host, boot: PluginBoot, given: Partial<Surroundings>) {
    const surroundings = { ...REAL, ...given };
    const { router } = this;
    this.#load = surroundings.load;
    this.#host = host;
    this.#boot = boot;
    this.#events = new EventQueue(host, surroundings.polls);
    this.parts = new PluginParts(host, boot);
    this.requests = new Requests(host, router, this.parts);
    this.settings = new SettingsHolder(boot.settings);
    this.supervisor = new SupervisorClient(host);
    this.context = {
      pluginId: boot.manifest.id,
      logger: surroundings.logger,
      endpoints: router.endpoints,
      events: this.#events.events,
      services: this.parts.provider,
      supervisor: this.supervisor.supervisor,
      runner: surroundings.runner,
      settings: this.settings.settings,
      dataDir: boot.dataDir,
      binariesRoot: boot.binariesRoot,
      refreshUi: () => this.#publishUi(),
    };
  }

  get hasStopHook(): boolean {
    return this.#plugin.stop !== undefined;
  }

  initialize(signal: AbortSignal): Promise<void> {
    return this.#phase(async () => {
      Reflect.set(globalThis, MANIFEST_KEY, this.#boot.manifest);
      this.#plugin = instantiate(await this.#load(this.#boot.entry));
      await this.#plugin.initialize?.(this.parts.registry, this.context, signal);
      this.parts.verify();
    });
  }

  start(signal: AbortSignal): Promise<void> {
    return this.#phase(async () => {
      await this.#plugin.start?.(this.context, signal);
      await this.#publishUi();
    });
  }

  stop(signal: AbortSignal): Promise<void> {
    return this.#phase(async () => {
      try {
        await this.#plugin.stop?.(signal);
      } finally {
        await this.parts.dispose();
        await this.#events.flush();
      }
    });
  }

  /** Resolves once the events so far have been sent. */
  flush(): Promise<void> {
    return this.#events.flush();
  }

  async #publishUi(): Promise<void> {
    const built = await this.#plugin.getUiDefinition?.(new UiSchemaBuilder());
    const definition = isBuilder(built) ? built.build() : built;
    // Through JSON, which drops the undefined values of optional props.
    await this.#host.publishUi(JSON.parse(JSON.stringify(definition ?? {})));
  }

  /** Only the message reaches the daemon, so the stack goes to the plugin's log. */
  async #phase(work: () => Promise<void>): Promise<void> {
    try {
      await work();
      await this.supervisor.settled();
    } catch (error) {
      this.context.logger.error(error);
      throw error;
    }
  }
}

/** By shape, since the builder may come from the plugin's own copy of the SDK. */
const isBuilder = (value: unknown): value is UiSchemaBuilder =>
  typeof (value as Partial<UiSchemaBuilder> | undefined)?.build === 'function';

export function instantiate(module: unknown): WdcPlugin {
  let exported = (module as { default?: unknown }).default;
  // CommonJS compiled from an ES module nests its default export.
  if (exported && Reflect.get(exported, '__esModule')) exported = Reflect.get(exported, 'default');
  if (typeof exported === 'function') return new (exported as new () => WdcPlugin)();
  if (typeof exported === 'object' && exported !== null) return exported;
  throw new Error('its entry has no default export. Export a class or an object with the hooks.');
}
