import { Inbox, RotateCw, SearchX } from 'lucide-react';
import { useState } from 'react';
import type { TablePage } from '../../../protocol/panels.ts';
import { isRecord, queryString } from '../../api/client.ts';
import { pluginDataKey, textOf, useEndpoint, type Row } from '../../api/plugin-endpoints.ts';
import { refresh } from '../../api/query-client.ts';
import { Button } from '../../ui/button.tsx';
import { SearchBox } from '../../ui/search-box.tsx';
import { Section } from '../../ui/section.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { useTyped } from '../../ui/use-url-state.ts';
import { ActionButtons } from './action-buttons.tsx';
import { fieldsOf } from './field-value.tsx';
import { FilterSelect } from './filter-select.tsx';
import { Pager } from './pager.tsx';
import { RowDialog } from './row-dialog.tsx';
import { RowGrid } from './row-grid.tsx';
import { keysFor, type TableSetup } from './table-rows.ts';
import { useTableUrl, type TableUrl } from './table-url.ts';

function asPage(answer: unknown): TablePage {
  const { rows, next, total } = isRecord(answer) ? answer : {};
  if (!Array.isArray(rows) || !rows.every(isRecord))
    throw new Error("The plugin's endpoint must return an object whose `rows` is an array of objects.");
  return { rows, next: textOf(next) || undefined, total: typeof total === 'number' ? total : undefined };
}

function pathOf({ endpoint, pageSize, paged }: TableSetup, url: TableUrl): string {
  const names = ['q', 'cursor', ...(paged?.filters ?? []).map(({ key }) => key)];
  const query = queryString({
    ...Object.fromEntries(names.map((name) => [name, url.get(name)])),
    limit: pageSize,
  });
  return endpoint + (endpoint.includes('?') ? query.replace('?', '&') : query);
}

/** The row that the address names. One that is not on this page is left to the detail's endpoint. */
function openedRow({ detail, rowKey = 'id' }: TableSetup, rows: Row[], key: string): Row | undefined {
  if (!key) return undefined;
  const keyOf = keysFor(rows, rowKey);
  const needsOnlyKey = detail?.endpoint && !detail.endpoint.replaceAll(`{${rowKey}}`, '').includes('{');
  return rows.find((row) => keyOf(row) === key) ?? (needsOnlyKey ? { [rowKey]: key } : undefined);
}

function whyEmpty({ empty }: TableSetup, { next }: TablePage, url: TableUrl): string {
  if (next) return 'Nothing has been found so far. The next page searches on.';
  if (url.get('cursor')) return 'There are no more rows.';
  return url.get('q') ? 'Nothing matches the search.' : empty;
}

/** A table whose endpoint does the searching and the paging. */
export function PagedTable(table: TableSetup) {
  const { pluginId, endpoint, refreshMs, actions, title, description, detail, paged, rowKey } = table;
  const url = useTableUrl(endpoint);
  const query = useEndpoint(pluginId, pathOf(table, url), asPage, refreshMs);
  const [search, setSearch] = useTyped(url.get('q'), (q) => url.set({ q, cursor: '' }));
  // A cursor leads only forwards. After a reload, the way back leads to the first page.
  const [cameFrom, setCameFrom] = useState<ReadonlyMap<string, string>>(new Map());
  const cursor = url.get('cursor');
  const goOn = (next: string) => {
    setCameFrom(new Map(cameFrom).set(next, cursor));
    url.set({ cursor: next });
  };
  const goBack = cursor ? () => url.set({ cursor: cameFrom.get(cursor) ?? '' }) : undefined;
  const { rows = [], next, total } = query.data ?? {};
  const keyOf = keysFor(rows, rowKey);
  const opened = openedRow(table, rows, url.get('open'));

  const tools = (
    <>
      {paged?.filters?.map((filter) => (
        <FilterSelect
          key={filter.key}
          {...{ pluginId, filter }}
          value={url.get(filter.key)}
          onChange={(value) => url.set({ [filter.key]: value, cursor: '' })}
        />
      ))}
      <SearchBox label={paged?.searchLabel ?? 'Search'} value={search} onChange={setSearch} />
      <Button icon={RotateCw} label="Refresh" onClick={() => void refresh(pluginDataKey(pluginId))} />
      <ActionButtons pluginId={pluginId} actions={actions} />
    </>
  );
  return (
    <Section title={title} description={description} actions={tools}>
      <Loaded warnIfStale query={query}>
        {(page) =>
          rows.length === 0 ? (
            <Empty icon={url.get('q') ? SearchX : Inbox} text={whyEmpty(table, page, url)} />
          ) : (
            <RowGrid
              {...{ table, rows, keyOf }}
              columns={table.columns ?? fieldsOf(rows[0])}
              onOpen={(row) => url.set({ open: keyOf(row) })}
            />
          )
        }
      </Loaded>
      {(next ?? goBack) && (
        <Pager
          summary={total === undefined ? '' : `${rows.length} of ${total.toLocaleString('en')}`}
          onPrevious={goBack}
          onNext={next ? () => goOn(next) : undefined}
        />
      )}
      {detail && opened && <RowDialog {...{ pluginId, detail, url }} row={opened} />}
    </Section>
  );
}
