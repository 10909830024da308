import { useQueries } from '@tanstack/react-query';
import type { Panel } from '../../../protocol/ui.ts';
import { isRecord } from '../../api/client.ts';
import { pluginUiQuery, usePlugins } from '../../api/plugins.ts';

export interface PluginTab {
  id: string;
  label: string;
  pluginId: string;
  panels: Panel[];
}

/** A domain holds nothing that JSON or a URL would have to escape. */
function panelsFor(domain: string, panels: unknown): Panel[] {
  const filled: unknown = JSON.parse(JSON.stringify(panels ?? []).replaceAll('{domain}', domain));
  return (Array.isArray(filled) ? filled : [])
    .filter(isRecord)
    .map(({ type, props }) => ({ type: String(type), props: isRecord(props) ? props : {} }));
}

/** A tab for each `site-edit` panel of an enabled plugin. */
export function usePluginTabs(domain: string): PluginTab[] {
  const plugins = usePlugins().data?.filter(({ enabled, state }) => enabled && state !== 'invalid') ?? [];
  const queries = useQueries({ queries: plugins.map(({ id }) => pluginUiQuery(id)) });
  return plugins.flatMap(({ id: pluginId, name }, n) =>
    (queries[n]?.data?.panels ?? [])
      .filter(({ type }) => type === 'site-edit')
      .map(({ props: { tab, panels } }) => {
        const label = typeof tab === 'string' ? tab : name;
        return { id: `${pluginId} ${label}`, label, pluginId, panels: panelsFor(domain, panels) };
      }),
  );
}
