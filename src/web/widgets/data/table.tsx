import type { WidgetProps } from '../widget.ts';
import { PagedTable } from './paged-table.tsx';
import { WholeTable } from './whole-table.tsx';

export default function Table({
  pageSize = 25,
  empty = 'There is nothing here yet.',
  ...rest
}: WidgetProps<'table'>) {
  const props = { ...rest, empty, pageSize: Math.max(1, Math.floor(pageSize)) };
  return props.paged ? <PagedTable {...props} /> : <WholeTable {...props} />;
}
