import { HOST, type Mode } from './settings.ts';

const TIMEOUT_MS = 3000;
const HOSTNAME = /^[a-z\d-]+(\.[a-z\d-]+)+$/i;
/** Routes on which cloudflared answers by itself. */
const BUILT_IN = /^(http_status:|hello)/i;
/** Routes whose requests carry Cloudflare's headers. */
const WEB = /^((https?|wss?):\/\/|unix(\+tls)?:)/i;

interface Route {
  hostname: string;
  service: string;
}

export interface Routing {
  /** The address that leads to the shared site. */
  url: string | undefined;
  /** Where else the tunnel sends web requests. */
  others: string[];
  /** Where it passes raw connections, which a server cannot tell from local ones. */
  raw: string[];
}

export interface TunnelStatus extends Routing {
  connections: number;
  /** Both since cloudflared started. */
  requests: number;
  errors: number;
}

/** The sum of a metric's samples, in Prometheus's text format. */
export function metricIn(text: string, name: string): number {
  const samples = text.matchAll(new RegExp(String.raw`^${name}(?:\{.*\})? (\S+)`, 'gm'));
  return [...samples].reduce((sum, [, value]) => sum + (Number(value) || 0), 0);
}

const urlOf = (hostname = ''): string | undefined =>
  HOSTNAME.test(hostname) ? `https://${hostname}` : undefined;

/** What the routes that Cloudflare has sent to the user's own tunnel mean for the shared site. */
export function routingOf(routes: Route[], originPort: number): Routing {
  const origin = new RegExp(String.raw`^http://(127\.0\.0\.1|localhost):${originPort}/?$`, 'i');
  const elsewhere = routes
    .map(({ service }) => service)
    .filter((to) => !origin.test(to) && !BUILT_IN.test(to));
  return {
    url: urlOf(routes.find(({ service, hostname }) => origin.test(service) && urlOf(hostname))?.hostname),
    others: elsewhere.filter((to) => WEB.test(to)),
    raw: elsewhere.filter((to) => !WEB.test(to)),
  };
}

/** Asks cloudflared's metrics server. Unlike its log, that tells the present state. */
export async function readStatus(port: number, originPort: number, mode: Mode): Promise<TunnelStatus> {
  // Whatever the status: /ready answers 503 while there is no connection.
  const ask = async (path: string) =>
    (await fetch(`http://${HOST}:${port}${path}`, { signal: AbortSignal.timeout(TIMEOUT_MS) })).text();
  const [ready, metrics, where] = await Promise.all([
    ask('/ready'),
    ask('/metrics'),
    ask(mode === 'quick' ? '/quicktunnel' : '/config'),
  ]);
  const { readyConnections = 0 } = JSON.parse(ready) as { readyConnections?: number };
  const { hostname, config } = JSON.parse(where) as {
    hostname?: string;
    config?: { ingress: Route[] | null };
  };
  return {
    ...(mode === 'quick'
      ? { url: urlOf(hostname), others: [], raw: [] }
      : routingOf(config?.ingress ?? [], originPort)),
    connections: readyConnections,
    requests: metricIn(metrics, 'cloudflared_tunnel_total_requests'),
    errors: metricIn(metrics, 'cloudflared_tunnel_request_errors'),
  };
}
