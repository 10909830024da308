import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { initializing, running, sharedDaemon } from './support/index.ts';

const daemon = sharedDaemon();

/** Sends the path exactly as it is written, which `fetch` would not. */
const send = (method, path, headers = {}) =>
  new Promise((resolve, reject) => {
    const answered = async (response) =>
      resolve({
        status: response.statusCode,
        type: response.headers['content-type'],
        body: await text(response),
      });
    request({ host: '127.0.0.1', port: daemon.port, method, path, headers }, answered)
      .on('error', reject)
      .end();
  });

const spellingsOf = (path) => [
  path.replace('/', '//'),
  `${path}/`,
  `/assets/..${path}`,
  `/assets/%2e%2e${path}`,
  `/panel/a/b/../../..${path}`,
  `/.${path}`,
  `${path};x`,
  `${path}?/assets/x`,
  path.toUpperCase(),
  path.replace(/[a-z]/, (letter) => `%${letter.charCodeAt(0).toString(16)}`),
  `http://localhost${path}`,
];

test('no route, however it is spelled, acts without the token or for a foreign Host or Origin', async () => {
  const plugin = await running(
    daemon,
    'test.guarded',
    initializing(
      `for (const verb of ['get', 'post', 'put', 'patch', 'delete']) ctx.endpoints[verb]('/*', () => console.log('reached'));`,
    ),
  );
  const documented = Object.entries((await daemon.get('/openapi/v1.json')).paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [method.toUpperCase(), path.replaceAll(/\{\w+\}/g, 'test.guarded')]),
  );
  const own = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].map((method) => [
    method,
    '/api/plugin/test.guarded/anything',
  ]);
  const authorization = `Bearer ${daemon.token}`;
  expect(documented.length).toBeGreaterThan(50);

  for (const [method, path] of [...documented, ...own]) {
    const attempts = [
      {},
      { authorization: `${authorization}x` },
      { authorization, host: 'rebound.example' },
      { authorization, origin: 'http://localhost:1' },
      { authorization, 'cdn-loop': 'cloudflare' },
    ];
    const statuses = await Promise.all(
      attempts.map(async (headers) => (await send(method, path, headers)).status),
    );
    expect(statuses, `${method} ${path}`).toEqual([401, 401, 403, 403, 403]);
    for (const spelling of spellingsOf(path)) {
      // What is no route is a deep link, and gets the page that holds no data.
      const { status, type } = await send(method, spelling);
      expect(
        status >= 400 || (method === 'GET' && type.startsWith('text/html')),
        `${method} ${spelling}`,
      ).toBe(true);
    }
  }
  expect(await plugin.log()).not.toContain('reached');
});

test('the token and secret settings reach no log', async () => {
  const settings = { properties: { key: { type: 'string', writeOnly: true, maxLength: 20 } } };
  const plugin = await running(
    daemon,
    'test.secretive',
    initializing(`ctx.endpoints.get('/', (request) => console.log([...request.headers], process.env));`),
    { settings },
  );
  const secret = 'correct-horse';
  await daemon.put('/api/plugins/test.secretive/settings', { key: secret });
  const refused = await daemon.request('PUT', '/api/plugins/test.secretive/settings', {
    key: secret.repeat(3),
  });
  await plugin.get(`/?key=${secret}`);
  await send('GET', `/api/status?token=${daemon.token}`);
  await expect.poll(async () => (await plugin.log()).join()).toContain('user-agent');

  const logs = readdirSync(join(daemon.home, 'logs'), { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile(),
  );
  const all =
    refused.body.message +
    logs.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1')).join();
  expect(all).toContain('/api/status 401');
  expect([secret, daemon.token].filter((each) => all.includes(each))).toEqual([]);
});
