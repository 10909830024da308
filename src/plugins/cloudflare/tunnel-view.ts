import type { ServiceInfo } from '../../sdk/index.ts';
import { originUrl, type CloudflareSettings } from './settings.ts';
import type { Share } from './sharing.ts';

type Connection =
  'Not shared' | 'Starting' | 'Connecting' | 'Connected' | 'Reconnecting' | 'Unknown' | 'Failed';

export interface TunnelView {
  connection: Connection;
  site?: string;
  kind?: string;
  url?: string;
  env?: string;
  /** For the user's own tunnel: where its public hostname must point. */
  origin?: string;
  connections?: number;
  requests?: number;
  errors?: number;
  note?: string;
}

function connectionOf({ watcher }: Share, service: ServiceInfo | undefined): Connection {
  if (service?.state === 'crashed' || service?.state === 'unavailable') return 'Failed';
  if (!watcher?.latest) return 'Starting';
  if (!watcher.latest.status) return 'Unknown';
  if (watcher.latest.status.connections > 0) return 'Connected';
  return watcher.hasConnected ? 'Reconnecting' : 'Connecting';
}

/** What the tunnel panel shows of a share. */
export function tunnelView(
  share: Share,
  service: ServiceInfo | undefined,
  settings: CloudflareSettings,
): TunnelView {
  const { status, problem } = share.watcher?.latest ?? {};
  const { url, connections, requests, errors, others = [] } = status ?? {};
  const origin = share.mode === 'token' ? originUrl(settings) : undefined;
  const notes = [
    service?.error,
    problem,
    origin &&
      connections &&
      !url &&
      `No public hostname leads to this site yet. At Cloudflare, add one to the tunnel with the service ${origin}.`,
    others.length > 0 && `This tunnel also publishes ${others.join(', ')}, as it is set up at Cloudflare.`,
  ];
  return {
    connection: connectionOf(share, service),
    site: share.site.domain,
    kind: origin ? 'Your own tunnel' : 'Quick tunnel',
    url,
    env: url && `APP_URL=${url}`,
    origin,
    connections,
    requests,
    errors,
    note: notes.filter(Boolean).join('\n') || undefined,
  };
}
