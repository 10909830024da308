import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readAccessLine } from './access-line.ts';

test('a line gives back its request, whatever the path holds', () => {
  const request = fc.record({
    domain: fc.domain(),
    method: fc.constantFrom('GET', 'PROPFIND'),
    path: fc.string().map((text) => `/${text}`),
    status: fc.integer({ min: 100, max: 599 }),
    durationMs: fc.nat(),
    bytes: fc.nat(),
  });
  const roundTrip = fc.property(request, (sent) => {
    const { domain, status, durationMs, bytes, method, path } = sent;
    const line = `${domain} ${status} ${durationMs / 2} ${bytes} ${method} ${path} HTTP/1.1`;
    expect(readAccessLine(line, 2)).toEqual({ request: sent });
  });
  fc.assert(roundTrip, { seed: 5 });
});

test('a request that was not HTTP is still counted, and a torn line is not', () => {
  expect(readAccessLine(String.raw` 400 0.001 150 \x16\x03`, 1000)).toMatchObject({
    request: { domain: '-', status: 400, path: '' },
  });
  expect(readAccessLine('ET / HTTP/1.1', 1)).toBeUndefined();
});
