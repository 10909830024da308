import { create } from 'zustand';
import type { PluginInfo, ToggleResult } from '../../protocol/plugins.ts';
import { post, refusalOf } from '../api/client.ts';
import { pluginPath, PLUGINS, pluginsQuery } from '../api/plugins.ts';
import { queryClient, refresh } from '../api/query-client.ts';
import { confirm } from '../ui/confirm.tsx';
import { listOf } from '../ui/format.ts';
import { toast, toastFailure } from '../ui/toast.tsx';

/** What the user last asked of each plugin's switch, until the daemon has answered. */
export const useSwitching = create<{ byId: ReadonlyMap<string, { enabled: boolean }> }>(() => ({
  byId: new Map(),
}));

export const toastIdOfPlugin = (id: string): string => `plugin ${id}`;

function askToCascade({ name }: PluginInfo, enabled: boolean, otherIds: string[]): Promise<boolean> {
  const plugins = queryClient.getQueryData<PluginInfo[]>(pluginsQuery.queryKey) ?? [];
  const others = listOf(otherIds.map((id) => plugins.find((each) => each.id === id)?.name ?? id));
  const all = otherIds.length === 1 ? 'both' : 'all';
  return confirm(
    enabled
      ? {
          title: `Enable ${others} too?`,
          message: `${name} cannot run without ${others}.`,
          confirmLabel: `Enable ${all}`,
        }
      : {
          title: `Disable ${others} too?`,
          message: `${others} cannot run without ${name}. Their services will stop, and their data is kept.`,
          confirmLabel: `Disable ${all}`,
          destructive: true,
        },
  );
}

function reportFailure({ id, name }: PluginInfo, result: ToggleResult | undefined): void {
  if (result?.state === 'failed')
    toast({ id: toastIdOfPlugin(id), failed: true, message: result.error ?? `${name} has failed.` });
}

/** Switches a plugin, and offers to switch along with it what it needs, or what needs it. */
export async function switchPlugin(plugin: PluginInfo, enabled: boolean): Promise<void> {
  const request = { enabled };
  const path = `${pluginPath(plugin.id)}/${enabled ? 'enable' : 'disable'}`;
  useSwitching.setState(({ byId }) => ({ byId: new Map(byId).set(plugin.id, request) }));
  try {
    const result = await post<ToggleResult>(path).catch(async (error: unknown) => {
      const others = refusalOf(error)?.plugins;
      if (!others) throw error;
      return (await askToCascade(plugin, enabled, others))
        ? post<ToggleResult>(`${path}?cascade=true`)
        : undefined;
    });
    reportFailure(plugin, result);
  } catch (error) {
    toastFailure(error, toastIdOfPlugin(plugin.id));
  }
  // Not through `refresh`, which may return before the list is current, so that the switch would flicker.
  await queryClient.refetchQueries({ queryKey: pluginsQuery.queryKey });
  void refresh([PLUGINS]);
  useSwitching.setState(({ byId }) => ({ byId: new Map([...byId].filter(([, each]) => each !== request)) }));
}

export const restartPlugin = (plugin: PluginInfo): Promise<void> =>
  post<ToggleResult>(`${pluginPath(plugin.id)}/restart`).then(
    (result) => reportFailure(plugin, result),
    toastFailure,
  );
