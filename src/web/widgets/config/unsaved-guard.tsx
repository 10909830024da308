import { useEffect } from 'react';
import { useBlocker } from 'react-router';
import { confirm } from '../../ui/confirm.tsx';
import { listOf } from '../../ui/format.ts';
import { useDrafts } from './drafts.ts';

const unsavedNames = () => [...useDrafts.getState().byFile.values()].map(({ name }) => name);

/** Asks before a page with unsaved edits is left. A router takes one blocker, so the shell has this once. */
export function UnsavedGuard() {
  const unsaved = useDrafts(({ byFile }) => byFile.size > 0);
  const blocker = useBlocker(
    ({ currentLocation, nextLocation }) =>
      unsavedNames().length > 0 && currentLocation.pathname !== nextLocation.pathname,
  );

  useEffect(() => {
    if (blocker.state !== 'blocked') return;
    const message = `Your changes to ${listOf(unsavedNames())} are not saved, and will be lost.`;
    void confirm({
      title: 'Leave this page?',
      message,
      confirmLabel: 'Discard and leave',
      destructive: true,
    }).then((leave) => {
      if (!leave) return blocker.reset();
      useDrafts.setState({ byFile: new Map() });
      blocker.proceed();
    });
  }, [blocker]);

  useEffect(() => {
    const warn = (event: Event) => event.preventDefault();
    if (unsaved) addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [unsaved]);
  return null;
}
