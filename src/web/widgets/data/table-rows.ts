import type { Field } from '../../../protocol/panels.ts';
import { textOf, type Row } from '../../api/plugin-endpoints.ts';
import { matches } from '../../ui/search-box.tsx';
import type { WidgetProps } from '../widget.ts';
import { shownText } from './field-value.tsx';

const COLLATOR = new Intl.Collator(undefined, { numeric: true });

export interface Order {
  key: string;
  descending: boolean;
}

/** The rows that show the search's words, in order. Empty cells come last either way. */
export function arrange(rows: Row[], columns: readonly Field[], search: string, order?: Order): Row[] {
  const textsOf = (row: Row) => columns.map((column) => shownText(column, row[column.key]));
  const found = search ? rows.filter((row) => matches(search, textsOf(row))) : rows;
  if (!order) return found;
  return found.toSorted(({ [order.key]: a }, { [order.key]: b }) => {
    const [first, second] = [textOf(a), textOf(b)];
    if (!first || !second) return Number(!first) - Number(!second);
    const rising = typeof a === 'number' && typeof b === 'number' ? a - b : COLLATOR.compare(first, second);
    return order.descending ? -rising : rising;
  });
}

/** A table's props, with their defaults filled in. */
export type TableSetup = WidgetProps<'table'> & { pageSize: number; empty: string };

/** A row without a key goes by its position. */
export const keysFor =
  (rows: Row[], rowKey = 'id') =>
  (row: Row): string =>
    textOf(row[rowKey]) || `row ${rows.indexOf(row) + 1}`;
