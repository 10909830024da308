import { SerialQueue } from '../../primitives/serial-queue.ts';
import type { ActivityLog } from '../activity/activity-log.ts';
import type { EventHub } from '../events/event-hub.ts';
import { Failure } from '../failure.ts';
import type { ContractBroker } from './contract-broker.ts';
import { startInOrder, stopInOrder } from './ordering.ts';
import type { PluginList } from './plugin-list.ts';
import type { Plugin } from './plugin.ts';
import { describeProblems } from './settings-rules.ts';
import type { UiRegistry } from './ui-registry.ts';

interface Dependencies {
  list: PluginList;
  hub: EventHub;
  activity: ActivityLog;
  ui: UiRegistry;
  broker: ContractBroker;
}

/** Decides when things happen to plugins: changes run one at a time, and a plugin starts once it can. */
export class PluginScheduler {
  readonly #dependencies: Dependencies;
  readonly #list: PluginList;
  readonly #changes = new SerialQueue();
  #closing = false;

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    this.#list = dependencies.list;
  }

  /** Runs `task` while nothing else changes the set of plugins. */
  exclusively<T>(task: () => Promise<T>): Promise<T> {
    return this.#changes.run(() => {
      if (this.#closing) throw new Failure(503, 'shutting-down', 'The console is shutting down.');
      return task();
    });
  }

  /** Starts the enabled plugins that have not been tried, and `retry` even if it has failed. With `mayDefer`, those that ask for it begin unloaded. */
  startEnabled({ retry, mayDefer = false }: { retry?: string; mayDefer?: boolean } = {}): Promise<void> {
    const due = (plugin: Plugin) => plugin.state === 'disabled' || plugin.blocked || plugin.id === retry;
    return startInOrder(
      this.#list.planner.graph,
      this.#list.all.filter((plugin) => this.#list.isEnabled(plugin) && due(plugin)),
      mayDefer,
    );
  }

  /** Why the plugin cannot start now, if it cannot. */
  obstacle(plugin: Plugin): string | undefined {
    const { planner } = this.#list;
    if (this.#closing || !this.#list.isEnabled(plugin)) return `${plugin.name} is being stopped.`;
    if (planner.graph.isRejected(plugin.id)) return planner.explain(planner.graph, plugin.id).join(' ');
    const awaited = planner.graph
      .requirements(plugin.id)
      .find((ids) => !ids.some((id) => this.#list.find(id)?.state === 'running'));
    if (awaited) return `${plugin.name} is waiting for ${planner.namesOf(awaited, 'disjunction')} to run.`;
    const { problems } = this.#list.settingsOf(plugin);
    return Object.keys(problems).length > 0
      ? `${plugin.name} needs its settings: ${describeProblems(problems)}`
      : undefined;
  }

  /** Announces a plugin's new state, and starts those that were waiting for it. */
  stateChanged(plugin: Plugin): void {
    const { hub, activity, ui, broker } = this.#dependencies;
    if (plugin.state === 'disabled') ui.withdraw(plugin.id);
    hub.publish('plugins', { pluginId: plugin.id });
    if (this.#closing) return;
    if (plugin.error)
      activity.record({ kind: 'failed', pluginId: plugin.id, serviceId: null, message: plugin.error });
    void broker.recompose();
    if (plugin.state !== 'running') return;
    for (const other of this.#list.all) {
      if (other.blocked && !this.obstacle(other))
        void plugin.servicesSettled.then(() => (other.blocked ? other.start() : undefined));
    }
  }

  /** Stops every plugin, dependants first, and refuses further changes. */
  async close(): Promise<void> {
    this.#closing = true;
    await stopInOrder(this.#list.planner.graph, this.#list.all);
    await this.#changes.run(() => {});
  }
}
