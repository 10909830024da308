import type { NavigationEntry } from '../../../protocol/ui.ts';

const PREFIX = 'wdc.route ';

/** A disabled plugin has no routes, so the browser remembers whose a route was, to explain where the page went. */
export function rememberOwner({ route, pluginId }: NavigationEntry): void {
  localStorage.setItem(PREFIX + route.toLowerCase(), pluginId);
}

export const formerOwnerOf = (route: string): string | null => localStorage.getItem(PREFIX + route);
