import type { UiDefinition } from '../protocol/ui.ts';
import type { PluginContext } from './context.ts';
import type { ServiceRegistry } from './services.ts';
import type { UiSchemaBuilder } from './ui-schema-builder.ts';

type Hook<T = void> = T | Promise<T>;

/** The default export of a plugin's entry: a class or a plain object. `S` is the type of its settings. */
export interface WdcPlugin<S = Record<string, unknown>> {
  /** Registers parts, endpoints and services. Runs first. */
  initialize?(services: ServiceRegistry, ctx: PluginContext<S>, signal: AbortSignal): Hook;
  /** Begins the plugin's own work. Its services start afterwards. `signal` aborts when time runs out. */
  start?(ctx: PluginContext<S>, signal: AbortSignal): Hook;
  /** Cleans up, after the plugin's services have stopped. `signal` aborts when time runs out. */
  stop?(signal: AbortSignal): Hook;
  /** Describes the plugin's pages. Runs after `start`, and on each `ctx.refreshUi()`. */
  getUiDefinition?(ui: UiSchemaBuilder): Hook<UiDefinition | undefined>;
}

interface Identity {
  id: string;
  name: string;
  version: string;
}

/** Where the runtime leaves the manifest, so that every copy of the SDK finds it. */
export const MANIFEST_KEY = Symbol.for('webdev-console.manifest');

const manifest = (): Identity | undefined => Reflect.get(globalThis, MANIFEST_KEY) as Identity | undefined;

/** A plugin whose hooks do nothing until overridden, and that knows its manifest. */
export class PluginBase<S = Record<string, unknown>> implements WdcPlugin<S> {
  readonly id: string = manifest()?.id ?? '';
  readonly displayName: string = manifest()?.name ?? '';
  readonly version: string = manifest()?.version ?? '';

  initialize(_services: ServiceRegistry, _ctx: PluginContext<S>, _signal: AbortSignal): Hook {}

  start(_ctx: PluginContext<S>, _signal: AbortSignal): Hook {}

  stop(_signal: AbortSignal): Hook {}

  getUiDefinition(_ui: UiSchemaBuilder): Hook<UiDefinition | undefined> {
    return undefined;
  }
}
