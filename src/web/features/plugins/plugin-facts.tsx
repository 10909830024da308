import { FolderOpen, Globe, PanelsTopLeft, ShieldAlert, type LucideIcon } from 'lucide-react';
import { Fragment } from 'react';
import { Link } from 'react-router';
import { formatBytes } from '../../../protocol/format.ts';
import type { PluginInfo } from '../../../protocol/plugins.ts';
import { usePlugins } from '../../api/plugins.ts';
import { useVitals } from '../../live/vitals.ts';

interface Permission {
  icon: LucideIcon;
  label: string;
  meaning: string;
}

export function permissionsOf({
  permissions: { process, filesystem, network, gui },
}: PluginInfo): Permission[] {
  return [
    process && {
      icon: ShieldAlert,
      label: 'Full rights',
      meaning: 'It can run programs, and so do all that you can.',
    },
    filesystem.length > 0 && {
      icon: FolderOpen,
      label: 'Files',
      meaning: `It can read and write ${filesystem.join(', ')}.`,
    },
    network && {
      icon: Globe,
      label: 'Network',
      meaning: 'It says that it uses the network. This is not enforced.',
    },
    gui && { icon: PanelsTopLeft, label: 'Pages', meaning: 'It adds pages to the console.' },
  ].filter((permission) => permission !== false);
}

export function PermissionTags({ plugin }: { plugin: PluginInfo }) {
  return permissionsOf(plugin).map(({ icon: Icon, label, meaning }) => (
    <span
      key={label}
      title={meaning}
      className="inline-flex items-center gap-1 rounded bg-sunken px-1.5 py-0.5"
    >
      <Icon aria-hidden size={12} />
      {label}
    </span>
  ));
}

export const hasDependencies = ({ dependencies: { hard, anyOf } }: PluginInfo): boolean =>
  hard.length + anyOf.length > 0;

export function Dependencies({ plugin: { dependencies } }: { plugin: PluginInfo }) {
  const plugins = usePlugins().data ?? [];
  const list = (entries: { plugin: string; reason?: string }[], separator: string) =>
    entries.map(({ plugin: id, reason }, n) => {
      const name = plugins.find((each) => each.id === id)?.name;
      return (
        <Fragment key={n}>
          {n > 0 && separator}
          {name ? (
            <Link className="link" to={`/plugins/${id}`}>
              {name}
            </Link>
          ) : (
            `${id} (not installed)`
          )}
          {reason && ` (${reason})`}
        </Fragment>
      );
    });
  const { hard, anyOf } = dependencies;
  return (
    <>
      {list(
        hard.map((plugin) => ({ plugin })),
        ', ',
      )}
      {hard.length > 0 && anyOf.length > 0 && ', and '}
      {anyOf.length > 1 && 'one of '}
      {list(anyOf, ' or ')}
    </>
  );
}

export function PluginMemory({ plugin }: { plugin: PluginInfo }) {
  const bytes = useVitals(({ samples }) => samples.at(-1)?.plugins.get(plugin.id)) ?? plugin.memoryBytes;
  return (
    <span className="tabular-nums">{plugin.state === 'running' && bytes ? formatBytes(bytes) : '–'}</span>
  );
}
