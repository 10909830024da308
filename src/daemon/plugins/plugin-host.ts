import type { ToggleResult } from '../../protocol/plugins.ts';
import { waitAtMost } from '../flow/deadline.ts';
import type { ContractBroker } from './contract-broker.ts';
import type { PluginList } from './plugin-list.ts';
import type { PluginScanner } from './plugin-scanner.ts';
import type { PluginScheduler } from './plugin-scheduler.ts';

/** How long start-up waits for services, so that one slow dev server does not keep the dashboard shut. */
const BOOT_WAIT_MS = 3000;

interface Dependencies {
  list: PluginList;
  scheduler: PluginScheduler;
  scanner: PluginScanner;
  broker: ContractBroker;
}

/** What can be done to plugins while nothing else changes them. */
export interface Maintenance {
  /** Stops a plugin and its services, and leaves it enabled. */
  stop(id: string): Promise<void>;
  /** Reads the plugin folders again, and starts the enabled plugins that are not running. */
  reload(): Promise<void>;
}

/** Loads the enabled plugins at the start, loads them again on request, and stops them at the end. */
export class PluginHost {
  readonly #dependencies: Dependencies;
  readonly #list: PluginList;
  readonly #scheduler: PluginScheduler;

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    this.#list = dependencies.list;
    this.#scheduler = dependencies.scheduler;
  }

  /** Finds the plugins and starts the enabled ones. */
  async boot(): Promise<void> {
    await this.#scheduler.exclusively(async () => {
      await this.#dependencies.scanner.scan();
      await this.#scheduler.startEnabled({ mayDefer: true });
    });
    const settled = this.#list.all.map((plugin) => plugin.servicesSettled);
    await waitAtMost(BOOT_WAIT_MS, Promise.all([...settled, this.#dependencies.broker.recompose()]));
  }

  /** Reads the plugin folders again. A plugin that runs keeps the manifest that it was started with. */
  rescan(): Promise<void> {
    return this.maintain(({ reload }) => reload());
  }

  maintain<T>(work: (steps: Maintenance) => Promise<T>): Promise<T> {
    return this.#scheduler.exclusively(() =>
      work({
        stop: async (id) => this.#list.find(id)?.stop(),
        reload: () => this.#dependencies.scanner.scan().then(() => this.#scheduler.startEnabled()),
      }),
    );
  }

  /** Resolves once its importers have its exports again. */
  async restart(id: string, why = 'the user asked for it'): Promise<ToggleResult> {
    await this.#scheduler.exclusively(async () => {
      await this.#dependencies.scanner.scan(this.#list.getEnabled(id));
      await this.#list.find(id)?.restart(why);
      // Its folder may hold another enabled plugin by now.
      await this.#scheduler.startEnabled();
    });
    await this.#dependencies.broker.recompose();
    return this.#list.toggleResult(id, []);
  }

  /** Stops every plugin without changing what is enabled. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#scheduler.close();
  }
}
