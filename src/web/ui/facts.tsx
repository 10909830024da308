import type { ReactNode } from 'react';

/** A list of labels and values. Entries without a value are left out. */
export function Facts({ entries }: { entries: [label: string, value: ReactNode][] }) {
  return (
    <dl className="grid grid-cols-[fit-content(40%)_minmax(0,1fr)] items-baseline gap-x-6 gap-y-2">
      {entries
        .filter(([, value]) => value !== null && value !== undefined && value !== false)
        .map(([label, value], n) => (
          <div key={n} className="contents">
            <dt className="wrap-break-word text-muted">{label}</dt>
            <dd className="wrap-anywhere tabular-nums">{value}</dd>
          </div>
        ))}
    </dl>
  );
}
