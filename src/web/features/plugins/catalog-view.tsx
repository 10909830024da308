import { useQuery } from '@tanstack/react-query';
import { CircleCheck, Library, SearchX } from 'lucide-react';
import { useState } from 'react';
import type { FormSchema } from '../../../protocol/json-schema.ts';
import type { Marketplace } from '../../../protocol/packages.ts';
import { get, request } from '../../api/client.ts';
import { usePlugins } from '../../api/plugins.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { SchemaForm } from '../../ui/form/schema-form.tsx';
import { count, formatMoment } from '../../ui/format.ts';
import { matches } from '../../ui/search-box.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { useFetchPlugin } from './install-flow.ts';
import { Dependencies, hasDependencies, PermissionTags } from './plugin-facts.tsx';

const CATALOGS: FormSchema = {
  properties: {
    catalogs: {
      type: 'array',
      items: { type: 'string' },
      title: 'Catalogs',
      description: 'One URL or folder a line. A plugin comes from the first that lists it.',
      examples: ['https://example.com/wdc/'],
    },
  },
};

function OfferRow({ offer }: { offer: Marketplace['plugins'][number] }) {
  const { id, name, version, description, installedVersion, updateAvailable } = offer;
  const fetchPlugin = useFetchPlugin();
  return (
    <li aria-label={name} className="flex items-start gap-4 px-4 py-3">
      <div className="flex min-w-0 grow flex-col gap-1 wrap-anywhere">
        <div className="flex flex-wrap items-baseline gap-x-2">
          <h2 className="font-semibold">{name}</h2>
          <span className="text-xs text-muted">
            {id} {updateAvailable && `${installedVersion} → `}
            {version}
          </span>
        </div>
        {description && <p className="text-muted">{description}</p>}
        <div className="flex flex-wrap items-center gap-x-2 gap-y-1 text-xs text-muted">
          <PermissionTags plugin={offer} />
          {hasDependencies(offer) && (
            <span>
              Needs <Dependencies plugin={offer} />
            </span>
          )}
        </div>
      </div>
      {installedVersion === null || updateAvailable ? (
        <Button busy={fetchPlugin.isPending} onClick={() => fetchPlugin.mutate({ id, version })}>
          {updateAvailable ? 'Update' : 'Install'}
        </Button>
      ) : (
        <span className="shrink-0 text-xs text-muted">{installedVersion} is installed</span>
      )}
    </li>
  );
}

/** What the catalogs offer, or only the updates among that. */
export default function CatalogView({ updatesOnly, search }: { updatesOnly: boolean; search: string }) {
  const [editing, setEditing] = useState(false);
  // Catalogs are read again when a version here changes, and not on every event of a plugin.
  const installed = usePlugins().data?.map(({ id, version }) => `${id}@${version}`);
  const query = useQuery({
    queryKey: ['marketplace', installed],
    queryFn: () => get<Marketplace>('/api/plugins/marketplace'),
    enabled: installed !== undefined,
    placeholderData: (previous) => previous,
  });
  const save = async ({ catalogs }: Record<string, unknown>) => {
    await request('PUT', '/api/catalogs', { catalogs: catalogs ?? [] });
    await query.refetch();
    setEditing(false);
  };

  return (
    <Loaded query={query}>
      {({ plugins, catalogs }) => {
        const offers = plugins.filter(({ updateAvailable }) => updateAvailable || !updatesOnly);
        const found = offers.filter(({ id, name, description }) => matches(search, [id, name, description]));
        const editButton = (
          <Button small={catalogs.length > 0} onClick={() => setEditing(true)}>
            Set catalogs
          </Button>
        );
        return (
          <>
            {catalogs.map(
              ({ source, error, fetchedAt }) =>
                error && (
                  <Notice
                    key={source}
                    tone="warn"
                    className="m-3"
                    text={`${error} ${fetchedAt ? `This is the copy from ${formatMoment(Date.parse(fetchedAt))}.` : ''}`}
                  />
                ),
            )}
            {catalogs.length === 0 ? (
              <Empty
                icon={Library}
                title="No catalog is set"
                text="A catalog is a folder of plugins, on any web server or on this machine. You can also drop a plugin's zip on this page."
              >
                {editButton}
              </Empty>
            ) : (
              <>
                {found.length === 0 &&
                  (updatesOnly && offers.length === 0 ? (
                    <Empty icon={CircleCheck} text="There is no update." />
                  ) : (
                    <Empty icon={SearchX} text="No plugin for this version of the console matches." />
                  ))}
                <ul className="divide-y">
                  {found.map((offer) => (
                    <OfferRow key={offer.id} offer={offer} />
                  ))}
                </ul>
                <div className="flex items-center gap-2 border-t px-4 py-2 text-xs text-muted">
                  <span className="grow">From {count(catalogs.length, 'catalog')}.</span>
                  <Button small busy={query.isFetching} onClick={() => void query.refetch()}>
                    Check again
                  </Button>
                  {editButton}
                </div>
              </>
            )}
            {editing && (
              <Dialog title="Set catalogs" onClose={() => setEditing(false)}>
                <SchemaForm
                  schema={CATALOGS}
                  values={{ catalogs: catalogs.map(({ source }) => source) }}
                  submitLabel="Save"
                  onSubmit={save}
                  onCancel={() => setEditing(false)}
                />
              </Dialog>
            )}
          </>
        );
      }}
    </Loaded>
  );
}
