import { Boxes, CircleAlert, CircleCheck, Play, SearchX, Square } from 'lucide-react';
import { useState } from 'react';
import { Link } from 'react-router';
import type { PluginInfo } from '../../../protocol/plugins.ts';
import type { ServiceInfo } from '../../../protocol/services.ts';
import { usePlugins } from '../../api/plugins.ts';
import { useServices } from '../../api/services.ts';
import { useConnection } from '../../live/events.ts';
import { Button } from '../../ui/button.tsx';
import { Page } from '../../ui/page.tsx';
import { matches, SearchBox } from '../../ui/search-box.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { useTyped, useUrlState } from '../../ui/use-url-state.ts';
import { runOnAll } from '../../widgets/service/service-actions.ts';
import { ServiceCard } from '../../widgets/service/service-card.tsx';
import { healthOf, inOrder, isBroken } from './health.ts';

/** With fewer services than this, a filter is clutter. */
const FILTER_FROM = 9;
/** As many as a new console has. Up to here, the page says how to get more. */
const FEW = 2;

function Health({ services, failedPlugins }: { services: ServiceInfo[]; failedPlugins: PluginInfo[] }) {
  const lost = useConnection(({ state }) => state === 'lost');
  const { fine, text } = healthOf(services, failedPlugins);
  const Icon = fine ? CircleCheck : CircleAlert;
  return (
    <output className="flex gap-1.5">
      {!lost && <Icon aria-hidden size={15} className={`mt-0.5 shrink-0 ${fine ? 'text-ok' : 'text-bad'}`} />}
      {lost ? 'This is how things stood when the connection was lost.' : text}
    </output>
  );
}

function BulkButton({ action }: { action: 'start' | 'stop' }) {
  const [busy, setBusy] = useState(false);
  const run = () => {
    setBusy(true);
    void runOnAll(action).finally(() => setBusy(false));
  };
  return (
    <Button icon={action === 'start' ? Play : Square} busy={busy} onClick={run}>
      {action === 'start' ? 'Start all' : 'Stop all'}
    </Button>
  );
}

function Cards({ services }: { services: ServiceInfo[] }) {
  if (services.length === 0) return <Empty icon={SearchX} text="No service matches the filter." />;
  return (
    <div className="grid grid-cols-[repeat(auto-fill,minmax(min(22rem,100%),1fr))] gap-4">
      {inOrder(services).map((service) => (
        <div
          key={service.id}
          className={`[contain-intrinsic-size:auto_10rem] [content-visibility:auto] ${isBroken(service) ? 'col-span-full' : ''}`}
        >
          <ServiceCard service={service} />
        </div>
      ))}
    </div>
  );
}

export function DashboardPage() {
  const query = useServices();
  const failedPlugins = usePlugins().data?.filter(({ state }) => state === 'failed') ?? [];
  const url = useUrlState();
  const [search, setSearch] = useTyped(url.get('q'), (q) => url.set({ q }));
  const all = query.data ?? [];

  const actions = all.length > 0 && (
    <>
      {(all.length >= FILTER_FROM || search) && (
        <SearchBox label="Filter services" value={search} onChange={setSearch} />
      )}
      <BulkButton action="start" />
      <BulkButton action="stop" />
    </>
  );
  return (
    <Page
      title="Dashboard"
      summary={query.data && <Health services={all} failedPlugins={failedPlugins} />}
      actions={actions}
    >
      {failedPlugins.map(({ id, name, error }) => (
        <Notice key={id} text={error ?? `${name} has failed.`}>
          <Link className="link" to={`/plugins/${id}`}>
            Open {name}
          </Link>
        </Notice>
      ))}
      <Loaded query={query}>
        {(services) => (
          <>
            {services.length > 0 && (
              <Cards
                services={services.filter(({ id, displayName, state }) =>
                  matches(search, [id, displayName, state]),
                )}
              />
            )}
            {services.length <= FEW && (
              <div className="rounded-lg border border-dashed">
                <Empty
                  icon={Boxes}
                  title="Add your stack"
                  text="Plugins bring servers, databases and your own commands to this page."
                >
                  <Link className="link" to="/plugins">
                    Choose plugins
                  </Link>
                </Empty>
              </div>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}
