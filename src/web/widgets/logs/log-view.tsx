import { Clock, Download, Regex, WrapText } from 'lucide-react';
import { useMemo } from 'react';
import { downloadLog } from '../../api/logs.ts';
import { Button } from '../../ui/button.tsx';
import { Choices, toggled } from '../../ui/choices.tsx';
import { CopyButton } from '../../ui/copy-button.tsx';
import { SearchBox } from '../../ui/search-box.tsx';
import { toastFailure } from '../../ui/toast.tsx';
import { useTyped, useUrlState } from '../../ui/use-url-state.ts';
import { LogList } from './log-list.tsx';
import { isFiltered } from './log-window.ts';
import { patternOf } from './pieces.ts';
import { useLogWindow } from './use-log-window.ts';

const FACETS = [
  { name: 'level', label: 'Levels', options: ['error', 'warn', 'info', 'debug'] },
  { name: 'stream', label: 'Streams', options: ['stdout', 'stderr', 'system'] },
];

export interface LogViewProps {
  /** The name of each log, by id. */
  logs: ReadonlyMap<string, string>;
  /** Goes before the names of its parameters in the address, where a page has several views. */
  urlPrefix?: string;
  /** Gives it a height. */
  className: string;
}

/** The stored and live lines of one or more logs, with their filters. */
export function LogView({ logs, urlPrefix, className }: LogViewProps) {
  const url = useUrlState(urlPrefix);
  const [q, regex] = [url.get('q'), url.get('regex') === '1'];
  const filter = { q, regex, level: url.get('level'), stream: url.get('stream') };
  const [wrap, timestamps] = [url.get('wrap') !== '0', url.get('time') !== '0'];
  const [typed, type] = useTyped(q, (text) => url.set({ q: text }));
  const pattern = useMemo(() => patternOf({ q, regex }), [q, regex]);
  const logIds = [...logs.keys()];
  const names = logs.size > 1 ? logs : undefined;
  const window = useLogWindow(logIds, filter, names ? '' : url.get('line'), url.get('at'));

  const follow = () => {
    getSelection()?.removeAllRanges();
    if (url.get('line') || url.get('at')) url.set({ line: '', at: '' });
    else void window.follow();
  };
  const loadedText = () =>
    window.store
      .getState()
      .rows.map(({ logId, line, from, to }) =>
        [
          timestamps && line?.timestamp,
          names?.get(logId),
          line?.message ?? `[lines ${from} to ${to} not shown]`,
        ]
          .filter(Boolean)
          .join(' '),
      )
      .join('\n');

  return (
    <div className={`flex flex-col ${className}`}>
      <div className="flex flex-wrap items-center gap-2 border-b p-2">
        <div className="flex min-w-0 grow basis-52 gap-1">
          <SearchBox label="Search the log" className="min-w-0 grow" value={typed} onChange={type} />
          <Button
            variant="quiet"
            icon={Regex}
            label="Regular expression"
            aria-pressed={regex}
            onClick={() => url.set({ regex: regex ? '' : '1' })}
          />
        </div>
        {FACETS.map(({ name, label, options }) => (
          <Choices
            key={name}
            label={label}
            options={options}
            isChosen={(option) => url.list(name).includes(option)}
            onToggle={(option) => url.set({ [name]: toggled(url.list(name), option).join(',') })}
          />
        ))}
        <div className="flex gap-0.5">
          <Button
            small
            variant="quiet"
            icon={WrapText}
            label="Wrap lines"
            aria-pressed={wrap}
            onClick={() => url.set({ wrap: wrap ? '0' : '' })}
          />
          <Button
            small
            variant="quiet"
            icon={Clock}
            label="Timestamps"
            aria-pressed={timestamps}
            onClick={() => url.set({ time: timestamps ? '0' : '' })}
          />
          <CopyButton label="Copy the loaded lines" text={loadedText} />
          <Button
            small
            variant="quiet"
            icon={Download}
            label="Download all stored lines"
            onClick={() => void Promise.all(logIds.map(downloadLog)).catch(toastFailure)}
          />
        </div>
      </div>
      <LogList
        window={window}
        display={{ wrap, timestamps, pattern }}
        filtered={isFiltered(filter)}
        names={names}
        onFollow={follow}
      />
    </div>
  );
}
