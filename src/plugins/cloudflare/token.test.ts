import { readdir, readFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { needs, run } from '../../../test/support/index.ts';
import { SECRET, TOKEN } from './fixtures/stand-in.ts';
import { sharedTunnel } from './fixtures/tunnel.ts';
import { metricIn } from './status.ts';
import { redactor, tokenIn } from './token.ts';

const SEEDED = { seed: 7844, numRuns: 200 };
const LEAK = new RegExp([TOKEN.slice(10, 40), SECRET.slice(0, 30)].join('|').replaceAll('+', '\\+'));
const tunnel = sharedTunnel();
const { daemon } = tunnel;

async function shareByToken(token = TOKEN) {
  await tunnel.set({ token });
  return tunnel.share('shop.localhost', 'token');
}

test('the token reaches cloudflared, and no command line, log or answer', async ({ skip }) => {
  const stream = await daemon.events('?logs=cloudflare');
  const shared = await shareByToken(`sudo cloudflared service install ${TOKEN}\n`);
  const { args, env } = await tunnel.lastStart();
  expect(args).toContain('run');
  expect(env).toEqual({ TUNNEL_TOKEN: TOKEN });
  const { stdout: commandLines } = await run(needs('ps', skip), ['-eww', '-o', 'args']);
  expect(commandLines).toContain('--run-cloudflared');

  await tunnel.stop();
  await tunnel.standIn.setEdge({ refusal: 'Provided Tunnel token is not valid.' });
  const refused = await tunnel.tryShare('shop.localhost', 'token');
  expect(refused.body.message).toContain('token is not valid. [token hidden]');
  expect((await tunnel.view()).connection).toBe('Failed');
  const paths = [
    'services',
    'services/cloudflare/logs',
    'plugins',
    'plugins/wdc.cloudflare/settings',
    'activity',
    'doctor',
  ];
  const answers = await Promise.all(paths.map((path) => daemon.get(`/api/${path}`)));
  expect(JSON.stringify([commandLines, shared, refused, answers, stream.events, daemon.output])).not.toMatch(
    LEAK,
  );

  const holders = [];
  for (const entry of await readdir(daemon.home, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile() && LEAK.test(await readFile(path, 'latin1').catch(() => '')))
      holders.push(relative(daemon.home, path));
  }
  expect(holders.filter((path) => !path.startsWith('state.json'))).toEqual([]);
  expect(holders).toContain('state.json');
});

test('the address is the hostname that leads to the origin, and other routes are named', async () => {
  const service = `http://localhost:${tunnel.ports.originPort}`;
  expect((await shareByToken()).note).toContain('No public hostname leads to this site');
  const ingress = [
    { hostname: 'other.example.test', service: 'http://localhost:1' },
    { hostname: 'shop.example.test', service },
    { hostname: '', service: 'http_status:404' },
  ];
  await tunnel.standIn.setEdge({ ingress });
  await expect
    .poll(() => tunnel.view())
    .toMatchObject({
      url: 'https://shop.example.test',
      note: 'This tunnel also publishes http://localhost:1, as it is set up at Cloudflare.',
    });
});

test('a tunnel that gets a route for raw connections is stopped', async () => {
  await shareByToken();
  await tunnel.standIn.setEdge({
    ingress: [{ hostname: 'raw.example.test', service: `tcp://127.0.0.1:${daemon.port}` }],
  });
  await expect.poll(tunnel.state).toBe('stopped');
  expect((await tunnel.view()).note).toContain('could reach the console');
});

test('removing the token ends its tunnel, but not a quick one', async () => {
  await shareByToken();
  await tunnel.set({ token: null });
  expect(await tunnel.state()).toBe('stopped');
  const { url } = await tunnel.share();
  await tunnel.set({ token: TOKEN });
  expect((await tunnel.view()).url).toBe(url);
});

test.for([
  [null, 'no tunnel token is saved'],
  ['an-api-key-by-mistake', 'is not one'],
])('the token %s is refused without being repeated', async ([token, words]) => {
  await tunnel.set({ token });
  const { status, body } = await tunnel.tryShare('shop.localhost', 'token');
  expect([status, body.message]).toEqual([409, expect.stringContaining(words)]);
  expect(body.message).not.toContain('mistake');
});

test('any token is found in a pasted command, and hidden in any line', () => {
  const check = (bytes, before, after) => {
    const secret = Buffer.from(bytes).toString('base64');
    const token = Buffer.from(JSON.stringify({ a: 'a', t: 't', s: secret })).toString('base64');
    expect(tokenIn(`${before} ${token} ${after}`)).toBe(token);
    const line = redactor(token)(before + token + after + secret + token);
    for (const part of [token.slice(8, 32), secret.slice(0, 24)]) expect(line).not.toContain(part);
  };
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 32, maxLength: 64 }), fc.string(), fc.string(), check),
    SEEDED,
  );
});

test('a metric is the sum of its own samples', () => {
  const check = (values) => {
    const lines = values.map((value, n) => `hits${n ? `{path="} ${n}"}` : ''} ${value.toExponential()}`);
    const text = ['# HELP hits 5', 'hits_total 9', ...lines, 'other_hits 3'].join('\n');
    expect(metricIn(text, 'hits')).toBe(values.reduce((sum, value) => sum + value, 0));
  };
  fc.assert(fc.property(fc.array(fc.nat()), check), SEEDED);
});
