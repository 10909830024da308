import { ArrowDown, ArrowUp, ChevronLeft, ChevronRight, Inbox, PanelRightOpen, SearchX } from 'lucide-react';
import type { Field } from '../../../protocol/panels.ts';
import { asRow, asRows, fillPath, textOf, useEndpoint, type Row } from '../../api/plugin-endpoints.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { SearchBox } from '../../ui/search-box.tsx';
import { Section } from '../../ui/section.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { useTyped, useUrlState } from '../../ui/use-url-state.ts';
import type { WidgetProps } from '../widget.ts';
import { ActionButtons } from './action-buttons.tsx';
import { FieldList, fieldsOf, FieldValue, isNumeric } from './field-value.tsx';
import { arrange, type Order } from './table-rows.ts';

type Props = WidgetProps<'table'>;
type UrlState = ReturnType<typeof useUrlState>;

export default function Table(props: Props) {
  const {
    pluginId,
    endpoint,
    refreshMs,
    actions,
    title,
    description,
    empty = 'There is nothing here yet.',
  } = props;
  const query = useEndpoint(pluginId, endpoint, asRows, refreshMs);
  const url = useUrlState(`${endpoint.replaceAll(/\W+/g, ' ').trim().replaceAll(' ', '-')}.`);
  const [search, setSearch] = useTyped(url.get('q'), (q) => url.set({ q, page: '' }));
  const tools = (
    <>
      {Boolean(query.data?.length) && <SearchBox label="Filter rows" value={search} onChange={setSearch} />}
      <ActionButtons pluginId={pluginId} actions={actions} />
    </>
  );
  return (
    <Section title={title} description={description} actions={tools}>
      <Loaded warnIfStale query={query}>
        {(rows) =>
          rows.length === 0 ? (
            <Empty icon={Inbox} text={empty} />
          ) : (
            <Rows {...props} {...{ rows, search, url }} />
          )
        }
      </Loaded>
    </Section>
  );
}

function Rows({ rows, search, url, ...props }: Props & { rows: Row[]; search: string; url: UrlState }) {
  const {
    pluginId,
    columns = fieldsOf(rows[0]),
    rowKey = 'id',
    rowActions = [],
    detail,
    pageSize = 25,
    title,
  } = props;
  const order = url.get('sort') ? { key: url.get('sort'), descending: url.get('desc') === '1' } : undefined;
  const found = arrange(rows, columns, search, order);
  const size = Math.max(1, Math.floor(pageSize));
  const pages = Math.ceil(found.length / size);
  const page = Math.max(1, Math.min(Number.parseInt(url.get('page')) || 1, pages));
  const shown = found.slice((page - 1) * size, page * size);
  const keyOf = (row: Row) => textOf(row[rowKey]) || `row ${rows.indexOf(row) + 1}`;
  const opened = detail && url.get('open') && rows.find((row) => keyOf(row) === url.get('open'));
  const hasTools = rowActions.length > 0 || detail !== undefined;

  return (
    <>
      <div className="relative overflow-x-auto">
        <table aria-label={title} className="w-full tabular-nums">
          <thead>
            <tr className="border-b text-left text-xs text-muted">
              {columns.map((column) => (
                <Heading key={column.key} column={column} order={order} url={url} />
              ))}
              {hasTools && (
                <th>
                  <span className="sr-only">Actions</span>
                </th>
              )}
            </tr>
          </thead>
          <tbody className="divide-y">
            {shown.map((row) => (
              <tr key={keyOf(row)}>
                {columns.map((column) => (
                  <td
                    key={column.key}
                    className={`max-w-md px-4 py-2 wrap-break-word ${isNumeric(column) ? 'text-right' : ''}`}
                  >
                    <FieldValue field={column} row={row} />
                  </td>
                ))}
                {hasTools && (
                  <td className="px-4 py-1.5">
                    <div className="flex justify-end gap-1.5">
                      <ActionButtons pluginId={pluginId} actions={rowActions} row={row} />
                      {detail && (
                        <Button
                          small
                          icon={PanelRightOpen}
                          label={`Details of ${keyOf(row)}`}
                          onClick={() => url.set({ open: keyOf(row) })}
                        />
                      )}
                    </div>
                  </td>
                )}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {found.length === 0 && <Empty icon={SearchX} text="No row matches the filter." />}
      {pages > 1 && (
        <div className="flex items-center justify-end gap-2 border-t px-4 py-2 text-xs text-muted tabular-nums">
          {(page - 1) * size + 1}–{(page - 1) * size + shown.length} of {found.length}
          <Button
            small
            icon={ChevronLeft}
            label="Previous page"
            disabled={page === 1}
            onClick={() => url.set({ page: String(page - 1) })}
          />
          <Button
            small
            icon={ChevronRight}
            label="Next page"
            disabled={page === pages}
            onClick={() => url.set({ page: String(page + 1) })}
          />
        </div>
      )}
      {opened && (
        <Dialog title={keyOf(opened)} onClose={() => url.set({ open: '' })}>
          {detail.endpoint ? (
            <FetchedDetail
              pluginId={pluginId}
              path={fillPath(detail.endpoint, opened)}
              fields={detail.fields}
            />
          ) : (
            <FieldList row={opened} fields={detail.fields} />
          )}
        </Dialog>
      )}
    </>
  );
}

function Heading({ column, order, url }: { column: Field; order: Order | undefined; url: UrlState }) {
  const descending = order?.key === column.key ? order.descending : undefined;
  const Arrow = descending ? ArrowDown : ArrowUp;
  // Rising, falling, then the plugin's own order again.
  const next = { sort: descending ? '' : column.key, desc: descending === false ? '1' : '', page: '' };
  return (
    <th
      aria-sort={descending === undefined ? undefined : descending ? 'descending' : 'ascending'}
      className="font-medium"
    >
      <button
        type="button"
        className={`flex w-full items-center gap-1 px-4 py-2 whitespace-nowrap -outline-offset-2 hover:text-text ${isNumeric(column) ? 'flex-row-reverse' : ''}`}
        onClick={() => url.set(next)}
      >
        {column.label}
        <Arrow aria-hidden size={12} className={descending === undefined ? 'invisible' : undefined} />
      </button>
    </th>
  );
}

function FetchedDetail({
  pluginId,
  path,
  fields,
}: {
  pluginId: string;
  path: string;
  fields?: readonly Field[];
}) {
  return (
    <Loaded warnIfStale query={useEndpoint(pluginId, path, asRow)}>
      {(row) => <FieldList row={row} fields={fields} />}
    </Loaded>
  );
}
