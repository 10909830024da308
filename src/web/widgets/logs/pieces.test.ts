import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expandedJson, patternOf, piecesOf } from './pieces.ts';

test('a match is highlighted across a change of colour, up to the limit', () => {
  const line = { message: 'a red herring', ansi: 'a \x1b[1;31mred\x1b[0m herring' };
  expect(piecesOf(line, patternOf({ q: 'D H', regex: false }), 9)).toMatchObject([
    { text: 'a ', found: false, color: undefined },
    { text: 're', found: false, color: '187, 0, 0', decorations: ['bold'] },
    { text: 'd', found: true },
    { text: ' h', found: true },
    { text: 'er', found: false },
  ]);
});

test('a pattern that is broken, or matches only emptiness, highlights nothing', () => {
  for (const q of ['(', 'x*'])
    expect(piecesOf({ message: 'abc' }, patternOf({ q, regex: true }), Infinity)).toMatchObject([
      { text: 'abc', found: false },
    ]);
});

test('expanded JSON is laid out as JSON.stringify would', () => {
  const property = fc.property(fc.array(fc.jsonValue()), (value) => {
    expect(expandedJson(JSON.stringify(value))).toBe(JSON.stringify(value, null, 2));
  });
  fc.assert(property, { seed: 1 });
  expect(expandedJson('[info] started [ok]')).toBeUndefined();
});
