import type { DetailTab, RowCondition } from '../../../protocol/panels.ts';
import type { Panel } from '../../../protocol/ui.ts';
import { isRecord } from '../../api/client.ts';
import { fill, fillPath, type Row } from '../../api/plugin-endpoints.ts';

/** The props that hold a path, in which a row's values are percent-encoded. */
const PATHS = new Set(['endpoint', 'load', 'options', 'to']);

export const holds = (condition: RowCondition | undefined, row: Row): boolean =>
  !condition || condition.in.includes(row[condition.key]);

function fillValue(name: string, value: unknown, row: Row): unknown {
  if (typeof value === 'string') return PATHS.has(name) ? fillPath(value, row) : fill(value, row);
  if (Array.isArray(value)) return value.map((item) => fillValue(name, item, row));
  return isRecord(value) ? fillProps(value, row) : value;
}

const fillProps = (props: object, row: Row): Row =>
  Object.fromEntries(Object.entries(props).map(([name, value]) => [name, fillValue(name, value, row)]));

export const panelsFor = ({ panels }: DetailTab, row: Row): Panel[] =>
  panels.map(({ type, props }) => ({ type, props: fillProps(props, row) }));
