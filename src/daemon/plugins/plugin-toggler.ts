import type { ToggleResult } from '../../protocol/plugins.ts';
import type { ActivityLog } from '../activity/activity-log.ts';
import type { EventHub } from '../events/event-hub.ts';
import { Failure } from '../failure.ts';
import type { ContractBroker } from './contract-broker.ts';
import { stopInOrder } from './ordering.ts';
import type { PluginList } from './plugin-list.ts';
import type { PluginScanner } from './plugin-scanner.ts';
import type { PluginScheduler } from './plugin-scheduler.ts';
import type { UiRegistry } from './ui-registry.ts';

interface Dependencies {
  list: PluginList;
  scheduler: PluginScheduler;
  scanner: PluginScanner;
  broker: ContractBroker;
  ui: UiRegistry;
  hub: EventHub;
  activity: ActivityLog;
}

/** Switches plugins on and off, along with those that they need or that need them. */
export class PluginToggler {
  readonly #dependencies: Dependencies;
  readonly #list: PluginList;
  readonly #scheduler: PluginScheduler;

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    this.#list = dependencies.list;
    this.#scheduler = dependencies.scheduler;
  }

  async enable(id: string, cascade: boolean): Promise<ToggleResult> {
    const others = await this.#scheduler.exclusively(async () => {
      await this.#dependencies.scanner.scan();
      const plugin = this.#list.get(id);
      const needed = this.#list.planner.toEnable(id);
      if (needed.length > 0 && !cascade) {
        const why = this.#list.planner.explain(this.#list.planner.graphWith(id), id).join(' ');
        throw new Failure(
          409,
          'dependencies-required',
          `${why} Enable ${this.#list.planner.namesOf(needed)} first, or all together with cascade.`,
          { plugins: needed },
        );
      }
      const switched = [...needed, id].filter(
        (each) => this.#list.isTemporary(each) || !this.#list.isEnabled(this.#list.get(each)),
      );
      await this.#save(switched, true);
      await this.#scheduler.startEnabled({ retry: id });
      const refusal = [plugin, ...needed.map((each) => this.#list.get(each))].find(
        (each) => each.refusal,
      )?.refusal;
      if (refusal) await this.#turnOff(switched);
      if (refusal) throw new Failure(409, refusal.code, `${plugin.name} was not enabled. ${refusal.message}`);
      return needed;
    });
    await Promise.all([this.#list.get(id).servicesSettled, this.#dependencies.broker.recompose()]);
    return this.#list.toggleResult(id, others);
  }

  disable(id: string, cascade: boolean): Promise<ToggleResult> {
    // Ahead of the queue, which the start that is to be cut short may be holding up.
    if (cascade || this.#list.planner.toDisable(id).length === 0) this.#list.find(id)?.cancelStart();
    return this.#scheduler.exclusively(async () => {
      const invalid = this.#list.findInvalid(id);
      if (invalid) {
        // So that it does not start by itself once it is repaired.
        if (id.includes('.')) await this.#list.setEnabled([id], false);
        return { id, enabled: false, state: 'invalid', error: invalid.error, cascaded: [] };
      }
      const plugin = this.#list.get(id);
      const dependants = this.#list.planner.toDisable(id);
      if (dependants.length > 0 && !cascade) {
        const message = `${plugin.name} is required by ${this.#list.planner.namesOf(dependants)}. Disable ${dependants.length > 1 ? 'them' : 'it'} first, or all together with cascade.`;
        throw new Failure(409, 'dependants-enabled', message, { plugins: dependants });
      }
      if (this.#list.isEnabled(plugin)) await this.#turnOff([...dependants, id]);
      return this.#list.toggleResult(id, dependants);
    });
  }

  /** Runs a plugin that the daemon itself needs for a moment. Nothing is stored, and one that is on stays on. */
  async enableTemporarily(id: string): Promise<void> {
    await this.#scheduler.exclusively(async () => {
      if (!this.#list.isEnabled(this.#list.get(id))) this.#list.setTemporary(id, true);
      if (this.#list.get(id).state !== 'running') await this.#scheduler.startEnabled({ retry: id });
    });
    await this.#dependencies.broker.recompose();
  }

  /** Ends such a run, unless the user has switched the plugin since. */
  disableTemporary(id: string): Promise<void> {
    return this.#scheduler.exclusively(async () => {
      const plugin = this.#list.find(id);
      if (!this.#list.isTemporary(id)) return;
      const { graph } = this.#list.planner;
      this.#list.setTemporary(id, false);
      await this.#dependencies.broker.recompose();
      await stopInOrder(graph, plugin ? [plugin] : []);
    });
  }

  async #save(ids: readonly string[], enabled: boolean): Promise<void> {
    await this.#list.setEnabled(ids, enabled);
    const kind = enabled ? 'enabled' : 'disabled';
    for (const pluginId of ids) {
      if (!enabled) this.#dependencies.ui.withdraw(pluginId);
      this.#dependencies.hub.publish('plugins', { pluginId });
      this.#dependencies.activity.record({
        kind,
        pluginId,
        serviceId: null,
        message: `${this.#list.planner.nameOf(pluginId)} was ${kind}.`,
      });
    }
  }

  /** Importers let go first, then the plugins stop, in the order of the graph that they ran in. */
  async #turnOff(ids: readonly string[]): Promise<void> {
    const { graph } = this.#list.planner;
    await this.#save(ids, false);
    await this.#dependencies.broker.recompose();
    await stopInOrder(
      graph,
      ids.map((id) => this.#list.get(id)),
    );
    await this.#scheduler.startEnabled();
  }
}
