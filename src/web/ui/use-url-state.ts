import { useCallback, useEffect, useEffectEvent, useState } from 'react';
import { useLocation, useNavigate } from 'react-router';

const TYPING_PAUSE_MS = 200;

/** Values in the address, each below `prefix`. An empty value removes its parameter. */
export function useUrlState(prefix = '') {
  const params = new URLSearchParams(useLocation().search);
  const navigate = useNavigate();
  const set = useCallback(
    (values: Record<string, string>) => {
      // From the address itself, which may be ahead of what was last rendered.
      const next = new URLSearchParams(location.search);
      for (const [name, value] of Object.entries(values)) {
        if (value) next.set(prefix + name, value);
        else next.delete(prefix + name);
      }
      void navigate({ search: next.toString() }, { replace: true, preventScrollReset: true });
    },
    [navigate, prefix],
  );
  const get = (name: string): string => params.get(prefix + name) ?? '';
  return { get, set, list: (name: string) => get(name).split(',').filter(Boolean) };
}

/** The text of an input whose value lives elsewhere, and is passed on once typing pauses. */
export function useTyped(value: string, commit: (text: string) => void): [string, (text: string) => void] {
  const [typed, setTyped] = useState<string>();
  if (typed === value) setTyped(undefined);
  const passOn = useEffectEvent(commit);
  useEffect(() => {
    const timer = typed === undefined ? undefined : setTimeout(() => passOn(typed), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  return [typed ?? value, setTyped];
}
