import { PackageX, RotateCw } from 'lucide-react';
import { Link, useParams } from 'react-router';
import { pluginLogId } from '../../../protocol/log-ids.ts';
import type { PluginInfo } from '../../../protocol/plugins.ts';
import { queryString } from '../../api/client.ts';
import { usePlugins } from '../../api/plugins.ts';
import { Button } from '../../ui/button.tsx';
import { Facts } from '../../ui/facts.tsx';
import { Page } from '../../ui/page.tsx';
import { Section } from '../../ui/section.tsx';
import { StateBadge } from '../../ui/state-badge.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { LogView } from '../../widgets/logs/log-view.tsx';
import { restartPlugin } from '../../widgets/plugin-actions.ts';
import { Dependencies, hasDependencies, permissionsOf, PluginMemory } from './plugin-facts.tsx';
import { PluginSettings } from './plugin-settings.tsx';
import { PluginSwitch } from './plugin-switch.tsx';

function About({ plugin }: { plugin: PluginInfo }) {
  const { id, version, author, homepage, folder, pid, bundled, permissions, state } = plugin;
  const rights = state !== 'invalid' && (
    <ul>
      {!permissions.process && (
        <li>It cannot run programs, and reaches only its own folders and any paths listed here.</li>
      )}
      {permissionsOf(plugin).map(({ label, meaning }) => (
        <li key={label}>
          <span className="font-medium">{label}.</span> {meaning}
        </li>
      ))}
    </ul>
  );
  return (
    <Facts
      entries={[
        ['Id', id],
        ['Version', bundled ? `${version}, bundled` : version || null],
        ['Author', author],
        [
          'Homepage',
          homepage && (
            <a className="link" href={homepage} target="_blank" rel="noreferrer">
              {homepage}
            </a>
          ),
        ],
        ['Folder', folder],
        ['Process', pid],
        ['Memory', pid && <PluginMemory plugin={plugin} />],
        ['Permissions', rights],
        ['Needs', hasDependencies(plugin) && <Dependencies plugin={plugin} />],
        [
          'Contracts',
          <Link key="contracts" className="link" to={`/composition${queryString({ node: `part ${id}` })}`}>
            Show in the graph
          </Link>,
        ],
      ]}
    />
  );
}

function Details({ plugin }: { plugin: PluginInfo }) {
  const { id, name, description, state, error, enabled, settingsSchema } = plugin;
  const actions = (
    <>
      {enabled && state !== 'invalid' && (
        <Button icon={RotateCw} busy={state === 'starting'} onClick={() => void restartPlugin(plugin)}>
          Restart plugin
        </Button>
      )}
      <StateBadge state={state} />
      <PluginSwitch plugin={plugin} />
    </>
  );
  return (
    <Page title={`${name} plugin`} summary={description} actions={actions}>
      {error && <Notice text={error} />}
      <div className="grid grid-cols-[repeat(auto-fit,minmax(min(27rem,100%),1fr))] gap-4">
        {settingsSchema && (
          <Section title="Settings">
            <PluginSettings plugin={plugin} schema={settingsSchema} />
          </Section>
        )}
        <Section title="About">
          <div className="p-4">
            <About plugin={plugin} />
          </div>
        </Section>
      </div>
      {state !== 'invalid' && (
        <Section
          title="Plugin log"
          description="What the plugin itself prints. Its services have logs of their own."
        >
          <LogView logs={new Map([[pluginLogId(id), name]])} className="h-96" />
        </Section>
      )}
    </Page>
  );
}

export function PluginDetailsPage() {
  const { id = '' } = useParams();
  return (
    <Loaded query={usePlugins()}>
      {(plugins) => {
        const plugin = plugins.find((each) => each.id === id);
        if (plugin) return <Details key={id} plugin={plugin} />;
        return (
          <Page title="No such plugin">
            <Empty icon={PackageX} text={`No plugin \`${id}\` is installed.`}>
              <Link className="link" to="/plugins">
                Show all plugins
              </Link>
            </Empty>
          </Page>
        );
      }}
    </Loaded>
  );
}
