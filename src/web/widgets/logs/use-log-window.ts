import { useEffect, useMemo } from 'react';
import { fetchLines, type LogFilter } from '../../api/logs.ts';
import { on, streamLog } from '../../live/events.ts';
import { LogWindow, type Anchor } from './log-window.ts';

function anchorOf(line: string, at: string): Anchor | undefined {
  if (/^\d{1,15}$/.test(line)) return { before: Number(line) + 1 };
  return Number.isNaN(Date.parse(at)) ? undefined : { until: new Date(at).toISOString() };
}

/** A window on these logs that is fed by the event stream. `line` or `at` says where it opens. */
export function useLogWindow(logIds: string[], filter: LogFilter, line: string, at: string): LogWindow {
  const ids = logIds.join(',');
  const { q, regex, level, stream } = filter;
  const window = useMemo(
    () => new LogWindow(ids.split(','), { q, regex, level, stream }, fetchLines),
    [ids, q, regex, level, stream],
  );

  useEffect(() => {
    const stops = [
      ...ids.split(',').map(streamLog),
      on('log', ({ serviceId, lines }) => window.receive(serviceId, lines)),
      on('resume', () => void window.catchUp()),
    ];
    void window.open(anchorOf(line, at));
    return () => {
      for (const stop of stops) stop();
      window.close();
    };
  }, [window, ids, line, at]);
  return window;
}
