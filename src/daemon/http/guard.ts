import type { FastifyRequest } from 'fastify';
import { Failure } from '../failure.ts';
import { sameSecret, type Credentials } from '../store/credentials.ts';

/** Any port, so that a forwarded one works. Other names are refused, which defeats DNS rebinding. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

/** Throws unless the request comes from the console's own origin, or from no page at all, and has the token. */
export function guard(request: FastifyRequest, credentials: Credentials): void {
  const { host = '', origin, authorization = '' } = request.headers;
  const { access } = request.routeOptions.config ?? {};
  if (!LOOPBACK_HOST.test(host)) {
    throw new Failure(
      403,
      'foreign-host',
      'The console answers only at 127.0.0.1 or localhost. Use that address.',
    );
  }
  // A tunnel can be set up, out of our sight, to aim at any port and to rewrite Host. It cannot drop these.
  if ('cdn-loop' in request.headers || 'cf-connecting-ip' in request.headers)
    throw new Failure(403, 'tunnelled', 'The console cannot be reached through a public tunnel.');
  const sandboxed = access === 'ticket' && origin === 'null';
  if (origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}` && !sandboxed) {
    throw new Failure(
      403,
      'foreign-origin',
      'Pages of other origins may not call the console. Call it from a script instead.',
    );
  }
  if (access) return;
  const [, token = ''] = /^Bearer +(\S+)$/i.exec(authorization) ?? [];
  if (!sameSecret(token, credentials.token)) {
    const message = `The token is ${token ? 'wrong' : 'missing'}. Send "Authorization: Bearer <token>" with the token that \`wdc token\` prints.`;
    throw new Failure(401, 'unauthorized', message);
  }
}
