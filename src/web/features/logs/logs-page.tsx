import { ScrollText } from 'lucide-react';
import { useState } from 'react';
import { ACCESS_LOG_ID, pluginLogId, siteLogId } from '../../../protocol/log-ids.ts';
import type { ServiceInfo } from '../../../protocol/services.ts';
import { usePlugins } from '../../api/plugins.ts';
import { useServices } from '../../api/services.ts';
import { useSites } from '../../api/sites.ts';
import { Choices, toggled } from '../../ui/choices.tsx';
import { listOf } from '../../ui/format.ts';
import { Page } from '../../ui/page.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { useUrlState } from '../../ui/use-url-state.ts';
import { LogView } from '../../widgets/logs/log-view.tsx';

/** Until the user chooses, this many services are shown. */
const SHOWN_AT_FIRST = 30;
/** Stands for an empty choice in the address, where an empty value would mean no choice yet. */
const NONE = '-';

const isIdle = ({ state }: ServiceInfo) => Number(state === 'stopped' || state === 'unavailable');

function MergedLogs({ services }: { services: ServiceInfo[] }) {
  const url = useUrlState();
  // Chosen once, so that the view does not change when a service starts or stops.
  const [atFirst] = useState(() =>
    services
      .toSorted((a, b) => isIdle(a) - isIdle(b))
      .slice(0, SHOWN_AT_FIRST)
      .map(({ id }) => id),
  );
  const plugins = usePlugins();
  const sites = useSites();
  const offered = new Map([
    ...services.map(({ id, displayName }) => [id, displayName] as const),
    [ACCESS_LOG_ID, 'Access log'],
  ]);
  // A link to a line may name a plugin's own log, or a site's.
  const names = new Map([
    ...offered,
    ...(sites.data ?? []).flatMap(({ domain }) =>
      (['access', 'error'] as const).map((kind) => [siteLogId(domain, kind), `${domain} ${kind}`] as const),
    ),
    ...(plugins.data ?? []).map(({ id, name }) => [pluginLogId(id), `${name} plugin`] as const),
  ]);
  const asked = url.get('services') ? url.list('services').filter((id) => id !== NONE) : atFirst;
  const chosen = asked.filter((id) => names.has(id));
  const unknown = asked.filter((id) => !names.has(id));

  return (
    <>
      <div className="flex max-h-24 shrink-0 items-start overflow-y-auto">
        <Choices
          label="Services"
          options={[...new Set([...offered.keys(), ...chosen])]}
          nameOf={(id) => names.get(id)!}
          isChosen={(id) => chosen.includes(id)}
          onToggle={(id) => url.set({ services: toggled(chosen, id).join(',') || NONE, line: '' })}
        />
      </div>
      {unknown.length > 0 && plugins.data && sites.data && (
        <Notice tone="warn" text={`There is no log of ${listOf(unknown)}. Its plugin may be disabled.`} />
      )}
      {chosen.length > 0 ? (
        <LogView
          logs={new Map(chosen.map((id) => [id, names.get(id)!]))}
          className="box min-h-80 grow basis-0"
        />
      ) : (
        <Empty icon={ScrollText} text="Choose one or more services above. Their lines are merged by time." />
      )}
    </>
  );
}

export function LogsPage() {
  const query = useServices();
  return (
    <Page fill title="Logs">
      <Loaded query={query}>{(services) => <MergedLogs services={services} />}</Loaded>
    </Page>
  );
}
