// A service's log goes by the service's id, which never holds a colon.
const PLUGIN_PREFIX = 'plugin:';

/** The id under which a plugin's own log is streamed. */
export const pluginLogId = (pluginId: string): string => PLUGIN_PREFIX + pluginId;

export const siteLogId = (domain: string, kind: 'access' | 'error'): string => `${kind}:${domain}`;

export const ACCESS_LOG_ID = 'daemon:access';

/** The route that serves a log's stored lines. */
export function logRoute(logId: string): string {
  if (logId === ACCESS_LOG_ID) return '/api/access/logs';
  const [, kind, domain] = /^(access|error):(.+)$/.exec(logId) ?? [];
  if (domain) return `/api/sites/${encodeURIComponent(domain)}/${kind}/logs`;
  return logId.startsWith(PLUGIN_PREFIX)
    ? `/api/plugins/${encodeURIComponent(logId.slice(PLUGIN_PREFIX.length))}/logs`
    : `/api/services/${encodeURIComponent(logId)}/logs`;
}
