import { defaultRangeExtractor, useVirtualizer, type Range } from '@tanstack/react-virtual';
import { ArrowDown, ScrollText, SearchX } from 'lucide-react';
import { useCallback, useEffect, useLayoutEffect, useRef, useState } from 'react';
import { useStore } from 'zustand';
import { Button } from '../../ui/button.tsx';
import { toggled } from '../../ui/choices.tsx';
import { count } from '../../ui/format.ts';
import { Empty, Failed, Loading } from '../../ui/states.tsx';
import { Gap, Line, type Display } from './log-row.tsx';
import type { LogWindow } from './log-window.ts';
import { useFollowing } from './use-following.ts';

const ROW_HEIGHT = 20;
/** The next page is fetched when the view is this many rows from an end. */
const NEAR_ROWS = 40;
/** The virtualiser remembers the height of each wrapped row that it has ever drawn. */
const MAX_MEASURED = 20_000;

interface LogListProps {
  window: LogWindow;
  display: Display;
  filtered: boolean;
  /** The name of each log, where several are merged. */
  names: ReadonlyMap<string, string> | undefined;
  onFollow: () => void;
}

export function LogList({ window, display, filtered, names, onFollow }: LogListProps) {
  const { rows, opened, following, unseen, hasOlder, hasNewer, anchorKey, error } = useStore(window.store);
  const scroller = useRef<HTMLDivElement>(null);
  const [expanded, setExpanded] = useState<string[]>([]);
  const onExpand = useCallback((key: string) => setExpanded((keys) => toggled(keys, key)), []);

  // A selection is lost when the row that it starts in is no longer drawn.
  const selectedKey = useFollowing(scroller, window);
  const selected = selectedKey ? rows.findIndex(({ key }) => key === selectedKey) : -1;
  const rangeExtractor = useCallback(
    (range: Range) =>
      defaultRangeExtractor(
        selected < 0
          ? range
          : {
              ...range,
              startIndex: Math.min(range.startIndex, selected),
              endIndex: Math.max(range.endIndex, selected),
            },
      ),
    [selected],
  );

  // oxlint-disable-next-line react/incompatible-library -- this concerns the React compiler, which the build does not use
  const virtualizer = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    getItemKey: useCallback((index: number) => rows[index]!.key, [rows]),
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
    anchorTo: 'end',
    useFlushSync: false,
    rangeExtractor,
  });
  const items = virtualizer.getVirtualItems();

  useLayoutEffect(() => {
    if (!following) return;
    if (virtualizer.itemSizeCache.size > MAX_MEASURED) virtualizer.measure();
    scroller.current!.scrollTop = scroller.current!.scrollHeight;
  });

  const shownAnchor = useRef<string>(undefined);
  useLayoutEffect(() => {
    if (anchorKey && anchorKey !== shownAnchor.current)
      virtualizer.scrollToIndex(
        rows.findIndex(({ key }) => key === anchorKey),
        { align: 'center' },
      );
    shownAnchor.current = anchorKey;
  }, [anchorKey, rows, virtualizer]);

  const { startIndex = 0, endIndex = 0 } = virtualizer.range ?? {};
  const wantsOlder = hasOlder && !following && startIndex < NEAR_ROWS;
  const wantsNewer = hasNewer && rows.length - endIndex < NEAR_ROWS;
  useEffect(() => {
    if (error) return;
    if (wantsOlder) void window.loadOlder();
    else if (wantsNewer) void window.loadNewer();
  }, [window, wantsOlder, wantsNewer, error, rows]);

  return (
    <div className="relative flex min-h-0 grow flex-col">
      {error !== undefined && <Failed error={error} retry={() => window.catchUp()} />}
      <div
        ref={scroller}
        role="log"
        aria-label="Log lines"
        aria-live="off"
        // oxlint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- it scrolls by keyboard
        tabIndex={0}
        className="relative min-h-0 grow overflow-auto -outline-offset-2 [overflow-anchor:none]"
      >
        {!opened && !error && <Loading />}
        {opened && rows.length === 0 && (
          <Empty
            icon={filtered ? SearchX : ScrollText}
            text={
              filtered
                ? 'No stored line matches. New lines that do will appear here.'
                : 'Nothing has been printed yet.'
            }
          />
        )}
        <div
          className={`font-mono text-xs leading-5 ${display.wrap ? '' : 'w-max min-w-full'}`}
          style={{ height: virtualizer.getTotalSize(), paddingTop: items[0]?.start }}
        >
          {items.map(({ index }) => {
            const row = rows[index]!;
            const source = names?.get(row.logId);
            return (
              <div key={row.key} ref={virtualizer.measureElement} data-index={index} data-key={row.key}>
                {row.line ? (
                  <Line
                    {...display}
                    row={row}
                    source={source}
                    marked={row.key === anchorKey}
                    expanded={expanded.includes(row.key)}
                    onExpand={onExpand}
                  />
                ) : (
                  <Gap row={row} source={source} onLoad={() => void window.loadGap(row)} />
                )}
              </div>
            );
          })}
        </div>
      </div>
      {!following && (
        <Button
          small
          variant="primary"
          icon={ArrowDown}
          className="absolute right-5 bottom-4 tabular-nums shadow-md"
          onClick={onFollow}
        >
          {unseen > 0 ? count(unseen, 'new line') : 'Follow'}
        </Button>
      )}
    </div>
  );
}
