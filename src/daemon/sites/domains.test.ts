import fc from 'fast-check';
import { expect, test } from 'vitest';
import { domainFor, normalizeDomain } from './domains.ts';

const awkward = fc.string({ unit: fc.constantFrom(...'aZ9.-*é。／_ ;"$\n%{'.split(''), 'xn--', '.test') });

test('whatever is accepted is safe in any config, and is its own normal form', () => {
  let accepted = 0;
  const property = fc.property(awkward, (text) => {
    let name;
    try {
      name = normalizeDomain(text, { wildcard: true });
    } catch {
      return;
    }
    accepted++;
    expect(name).toMatch(/^(\*\.)?[a-z0-9][a-z0-9.-]*$/);
    expect(normalizeDomain(name, { wildcard: true })).toBe(name);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
  expect(accepted).toBeGreaterThan(50);
});

test('every folder gives a valid domain', () => {
  const property = fc.property(fc.oneof(awkward, fc.string({ unit: 'grapheme', size: 'medium' })), (name) => {
    expect(normalizeDomain(domainFor(`/code/${name}`))).toMatch(/\.localhost$/);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
