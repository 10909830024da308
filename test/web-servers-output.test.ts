import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as apache from '../src/plugins/apache/output.ts';
import * as caddy from '../src/plugins/caddy/output.ts';
import * as nginx from '../src/plugins/nginx/output.ts';
import { trafficSchema } from '../src/daemon/sites/traffic.ts';

const host = 'shop.localhost';
const words = fc.stringMatching(/^[a-zé"\\][a-z é"\\]*[a-z]$/);
const escapedByApache = (text) => text.replaceAll('\\', '\\\\').replaceAll('é', String.raw`\xc3\xa9`);

test.for([
  [
    'nginx',
    (text) =>
      nginx.readLog(
        `2026/01/02 03:04:05 [error] 7#7: *1 ${text}, client: 127.0.0.1, server: ${host}`,
        `${host}.errors`,
      ),
  ],
  ['apache', (text) => apache.readLog(`${host} [error] ${escapedByApache(text)}`, 'error.log')],
  [
    'caddy',
    (body) =>
      caddy.readLog(
        JSON.stringify({ level: 'error', msg: 'stderr', body, request: { host } }),
        'traffic.log',
      ),
  ],
])("an error in %s's log keeps its site and its text", ([, read]) => {
  const kept = fc.property(
    words,
    (text) => void expect(read(text)).toEqual({ host, error: `[error] ${text}` }),
  );
  fc.assert(kept, { seed: 5 });
});

test("no line of Caddy's can spoil a batch of requests", () => {
  const value = fc.jsonValue({ maxDepth: 1 });
  const request = fc.record({ host: value, method: value, uri: value });
  const valid = fc.property(fc.record({ request, status: value, duration: value, size: value }), (fields) => {
    const entry = caddy.readLog(JSON.stringify({ logger: 'http.log.access', ...fields }), 'traffic.log');
    trafficSchema.parse({ requests: [entry.request], errors: [] });
  });
  fc.assert(valid, { seed: 5 });
});
