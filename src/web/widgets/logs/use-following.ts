import { useEffect, useState, type RefObject } from 'react';
import type { LogWindow } from './log-window.ts';

/** Within this many pixels of the bottom, the view is at the end. */
const END_SLACK = 4;
const UP_KEYS = new Set(['ArrowUp', 'PageUp', 'Home']);

/**
 * Holds the window when the user scrolls up or selects text, and follows again at the bottom. Returns the key of
 * the row in which a selection starts.
 */
export function useFollowing(ref: RefObject<HTMLElement | null>, window: LogWindow): string | undefined {
  const [selectedKey, setSelectedKey] = useState<string>();

  useEffect(() => {
    const element = ref.current!;
    const stop = new AbortController();
    const options = { signal: stop.signal, passive: true };
    let lastTop = element.scrollTop;
    let resumeOnRelease = false;

    const selectionStart = () => {
      const { anchorNode, isCollapsed } = getSelection()!;
      return !isCollapsed && element.contains(anchorNode) ? anchorNode : null;
    };
    // The next frame of a busy log would undo the scroll before its event came, so the intent is enough.
    const holdIfScrollable = () => element.scrollTop > 0 && window.hold();

    element.addEventListener('wheel', ({ deltaY }) => deltaY < 0 && holdIfScrollable(), options);
    element.addEventListener('keydown', ({ key }) => UP_KEYS.has(key) && holdIfScrollable(), options);
    element.addEventListener('keydown', ({ key }) => key === 'End' && void window.follow(), options);

    const scrolled = () => {
      const { scrollTop, scrollHeight, clientHeight } = element;
      const atEnd = scrollHeight - scrollTop - clientHeight <= END_SLACK;
      const { following, hasNewer } = window.store.getState();
      const movedUp = scrollTop < lastTop && !atEnd;
      if (movedUp) window.hold();
      else if (
        atEnd &&
        scrollTop > lastTop &&
        !following &&
        !hasNewer &&
        !resumeOnRelease &&
        !selectionStart()
      )
        void window.follow();
      resumeOnRelease &&= !movedUp;
      lastTop = scrollTop;
    };
    element.addEventListener('scroll', scrolled, options);

    // Lines must not move under a press that may become a selection.
    const pressed = () => {
      resumeOnRelease = window.store.getState().following;
      window.hold();
    };
    const released = ({ target }: Event) => {
      const onControl = target instanceof Element && target.closest('button');
      if (resumeOnRelease && !onControl && !selectionStart()) void window.follow();
      resumeOnRelease = false;
    };
    element.addEventListener('pointerdown', pressed, options);
    document.addEventListener('pointerup', released, options);
    document.addEventListener('pointercancel', () => (resumeOnRelease = false), options);

    const selected = () => {
      const start = selectionStart();
      if (start) window.hold();
      setSelectedKey(start?.parentElement?.closest<HTMLElement>('[data-key]')?.dataset['key']);
    };
    document.addEventListener('selectionchange', selected, options);
    return () => stop.abort();
  }, [ref, window]);

  return selectedKey;
}
