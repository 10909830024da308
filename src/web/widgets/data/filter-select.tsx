import type { TableFilter } from '../../../protocol/panels.ts';
import { asRows, textOf, useEndpoint } from '../../api/plugin-endpoints.ts';

interface Props {
  pluginId: string;
  filter: TableFilter;
  /** Empty until the user chooses. */
  value: string;
  onChange: (value: string) => void;
}

export function FilterSelect({ pluginId, filter, value, onChange }: Props) {
  const { data = [], error } = useEndpoint(pluginId, filter.options, asRows);
  const labels = new Map(data.map((option) => [textOf(option['value']), textOf(option['label'])]));
  // The address may name a value that is no longer offered, and the table still asks for it.
  if (value && !labels.has(value)) labels.set(value, value);
  return (
    <select
      aria-label={filter.label}
      title={error?.message}
      className="input max-w-full"
      disabled={labels.size === 0}
      value={value || [...labels.keys()][0]}
      onChange={({ target }) => onChange(target.value)}
    >
      {labels.size === 0 && <option>{filter.label}</option>}
      {[...labels].map(([option, label]) => (
        <option key={option} value={option}>
          {label || option}
        </option>
      ))}
    </select>
  );
}
