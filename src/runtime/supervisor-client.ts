import type { HookInput } from '../protocol/rpc.ts';
import type { ServiceHook } from '../protocol/service-definition.ts';
import type { ServiceInfo } from '../protocol/services.ts';
import type { ServiceDefinition, Supervisor } from '../sdk/supervisor.ts';
import type { Host } from './host.ts';

const HOOKS: readonly ServiceHook[] = ['start', 'stop', 'prepare', 'validateConfig', 'reloadConfig'];

/** Passes service definitions to the daemon, and keeps their hooks here. */
export class SupervisorClient {
  readonly #host: Host;
  readonly #definitions = new Map<string, ServiceDefinition>();
  readonly #states = new Map<string, ServiceInfo>();
  readonly #listeners = new Set<(service: ServiceInfo) => void>();
  readonly #underWay = new Set<Promise<unknown>>();

  readonly supervisor: Supervisor = {
    define: (definition) => {
      const defined = this.#define(definition);
      // A separate promise, so that a failure which the plugin ignores is still an unhandled rejection.
      const done: Promise<unknown> = defined.catch(() => {}).then(() => this.#underWay.delete(done));
      this.#underWay.add(done);
      return defined.then((service) => service);
    },
    remove: async (id) => {
      await this.#host.removeService(id);
      this.#definitions.delete(id);
      this.#states.delete(id);
    },
    start: (id) => this.#host.controlService(id, 'start'),
    stop: (id) => this.#host.controlService(id, 'stop'),
    restart: (id) => this.#host.controlService(id, 'restart'),
    commandOf: (id) => this.#host.commandOf(id),
    versionsOf: (id) => this.#host.versionsOf(id),
    get: (id) => this.#states.get(id),
    onChange: (listener) => {
      this.#listeners.add(listener);
      return () => void this.#listeners.delete(listener);
    },
  };

  constructor(host: Host) {
    this.#host = host;
  }

  /** Waits for the definitions that the plugin did not wait for, and for any failure of theirs to surface. */
  async settled(): Promise<void> {
    while (this.#underWay.size > 0) await Promise.all(this.#underWay);
    await new Promise(setImmediate);
  }

  changed(service: ServiceInfo): void {
    this.#states.set(service.id, service);
    // Outside the daemon's call, so that a listener which throws counts as the plugin's own failure.
    for (const listener of this.#listeners) queueMicrotask(() => listener(service));
  }

  async runHook(
    id: string,
    hook: ServiceHook,
    { file, ...input }: HookInput,
    signal: AbortSignal,
  ): Promise<unknown> {
    const definition = this.#definitions.get(id);
    const context = { ...input, signal };
    if (hook === 'validateConfig') return file && definition?.validateConfig?.(file, context);
    if (hook === 'start' || hook === 'stop') await definition?.[hook]?.(signal);
    else await definition?.[hook]?.(context);
    return undefined;
  }

  async #define(definition: ServiceDefinition): Promise<ServiceInfo> {
    const { id } = definition;
    const previous = this.#definitions.get(id);
    const data = Object.entries(definition).filter(([, value]) => typeof value !== 'function');
    const hooks = HOOKS.filter((hook) => typeof definition[hook] === 'function');
    this.#definitions.set(id, definition);
    try {
      const service = await this.#host.defineService({ ...Object.fromEntries(data), hooks });
      if (!this.#states.has(id)) this.#states.set(id, service);
      return service;
    } catch (error) {
      if (previous) this.#definitions.set(id, previous);
      else this.#definitions.delete(id);
      throw error;
    }
  }
}
