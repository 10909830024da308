import { SearchX } from 'lucide-react';
import { Link } from 'react-router';
import type { PluginInfo } from '../../../protocol/plugins.ts';
import { usePlugins } from '../../api/plugins.ts';
import { Message } from '../../ui/message.tsx';
import { matches } from '../../ui/search-box.tsx';
import { StateBadge } from '../../ui/state-badge.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Dependencies, hasDependencies, PermissionTags, PluginMemory } from './plugin-facts.tsx';
import { PluginSwitch } from './plugin-switch.tsx';

function PluginRow({ plugin }: { plugin: PluginInfo }) {
  const { id, name, version, description, state, error } = plugin;
  return (
    <li aria-label={name} className="flex gap-4 px-4 py-3">
      <div className="flex min-w-0 grow flex-col gap-1">
        <div className="flex flex-wrap items-baseline gap-x-2 wrap-anywhere">
          <h2 className="font-semibold">
            <Link to={`/plugins/${encodeURIComponent(id)}`} className="hover:underline">
              {name}
            </Link>
          </h2>
          <span className="text-xs text-muted">
            {id} {version}
          </span>
        </div>
        {description && <p className="wrap-anywhere text-muted">{description}</p>}
        {error && <Message className="text-bad" text={error} />}
        <div className="mt-0.5 flex flex-wrap items-center gap-x-2 gap-y-1 text-xs text-muted">
          <PermissionTags plugin={plugin} />
          {hasDependencies(plugin) && (
            <span>
              Needs <Dependencies plugin={plugin} />
            </span>
          )}
          <Link to={`/plugins/${encodeURIComponent(id)}`} className="link">
            {plugin.settingsSchema ? 'Settings and log' : 'Details'}
          </Link>
        </div>
      </div>
      <div className="flex w-20 shrink-0 flex-col items-end gap-1.5 text-xs text-muted">
        <PluginSwitch plugin={plugin} />
        <StateBadge state={state} />
        {state === 'running' && <PluginMemory plugin={plugin} />}
      </div>
    </li>
  );
}

export function InstalledView({ search }: { search: string }) {
  return (
    <Loaded query={usePlugins()}>
      {(plugins) => {
        const found = plugins.filter(({ id, name, description, state }) =>
          matches(search, [id, name, description, state]),
        );
        if (found.length === 0)
          return (
            <Empty
              icon={SearchX}
              text="No installed plugin matches. Browse the catalogs, or write one with `wdc plugin new`."
            />
          );
        return (
          <ul className="divide-y">
            {found.map((plugin) => (
              <PluginRow key={plugin.folder} plugin={plugin} />
            ))}
          </ul>
        );
      }}
    </Loaded>
  );
}
