import { create } from 'zustand';

const KEY = 'wdc.token';

interface Session {
  token: string | null;
  /** Whether the daemon turned the last token down. */
  refused: boolean;
}

export const useSession = create<Session>(() => ({ token: null, refused: false }));

export function signIn(token: string): void {
  localStorage.setItem(KEY, token);
  useSession.setState({ token, refused: false });
}

export function signOut(refused = false): void {
  // Another tab may have signed in with a newer token.
  if (localStorage.getItem(KEY) === useSession.getState().token) localStorage.removeItem(KEY);
  useSession.setState({ token: localStorage.getItem(KEY), refused });
}

/** The token in a sign-in URL, or the text itself. `undefined` if it cannot be one. */
export function tokenIn(text: string): string | undefined {
  return /^(?:.*#token=)?([\w.~+/=-]+)$/.exec(text.trim())?.[1];
}

function takeTokenFromAddress(): void {
  if (!location.hash.startsWith('#token=')) return;
  const token = tokenIn(location.hash);
  history.replaceState(history.state, '', location.pathname + location.search);
  if (token) signIn(token);
}

/** Follows the address bar and the other tabs. */
export function watchSession(): void {
  const load = () => useSession.setState({ token: localStorage.getItem(KEY) });
  load();
  takeTokenFromAddress();
  addEventListener('hashchange', takeTokenFromAddress);
  addEventListener('storage', load);
}
