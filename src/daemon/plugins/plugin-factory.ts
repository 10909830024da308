import { pluginLogId } from '../../protocol/log-ids.ts';
import type { IdleState } from '../events/idle-state.ts';
import type { LogStore } from '../logs/log-store.ts';
import type { Sampler } from '../metrics/sampler.ts';
import type { DaemonOptions } from '../options.ts';
import type { Spawner } from '../processes/spawner.ts';
import type { Home } from '../store/home-lock.ts';
import type { Limits } from '../store/limits.ts';
import type { ValidPlugin } from './discovery.ts';
import { createHostRpc, type HostServices } from './host-rpc.ts';
import type { PluginList } from './plugin-list.ts';
import type { PluginScheduler } from './plugin-scheduler.ts';
import { Plugin, type PluginEnvironment } from './plugin.ts';

interface Dependencies extends HostServices {
  options: DaemonOptions;
  home: Home;
  limits: Limits;
  spawner: Spawner;
  sampler: Sampler;
  idle: IdleState;
  logs: LogStore;
  list: PluginList;
  scheduler: PluginScheduler;
}

/** Makes a stopped plugin that is wired to the rest of the daemon. */
export type PluginFactory = (source: ValidPlugin) => Plugin;

export function pluginFactory(dependencies: Dependencies): PluginFactory {
  const { home, logs, idle, list, broker, scheduler } = dependencies;
  const environment: PluginEnvironment = {
    ...dependencies,
    home: home.path,
    hostRpc: (plugin, process) => createHostRpc(dependencies, plugin, process),
    obstacle: (plugin) => scheduler.obstacle(plugin),
    settingsOf: (plugin) => list.settingsOf(plugin).settings,
    importsOf: (plugin) => broker.firstImportsOf(plugin),
    isNeeded: ({ id }) => [...list.needs].some((needs) => needs(id)),
    changed: (plugin) => scheduler.stateChanged(plugin),
  };
  idle.onPollsWanted(() => list.all.forEach((plugin) => plugin.resumePolls()));
  return (source) => new Plugin(source, logs.get(pluginLogId(source.manifest.id)), environment);
}
