import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromText, toText } from './field-text.ts';

const PAIRS = { type: 'object', additionalProperties: { type: 'string' } };
const text = fc.string({ unit: fc.constantFrom('a', 'é', ' ', '"', '\\', '=', '\n', '\r', '#') });

test.each([
  [PAIRS, fc.dictionary(fc.stringMatching(/^[A-Z_]{1,5}$/), text, { minKeys: 1, noNullPrototype: true })],
  [{ type: 'array', items: { type: 'string' } }, fc.array(text, { minLength: 1 })],
  [{ type: 'array', items: { type: 'integer' } }, fc.array(fc.integer(), { minLength: 1 })],
  [{ type: 'object' }, fc.record({ nested: fc.array(text) }, { noNullPrototype: true })],
  [{ enum: [1, 'two'] }, fc.constantFrom(1, 'two')],
  [{ type: 'boolean' }, fc.boolean()],
])('a value of %j comes back from its input unchanged', (field, values) => {
  fc.assert(
    fc.property(values, (value) => void expect(fromText(field, toText(field, value))).toEqual(value)),
    { seed: 1 },
  );
});

test.each([
  [PAIRS, 'A=1\r\n\r\noops', '"oops" must look like NAME=value.'],
  [{ type: 'integer' }, '1.5', 'Enter a whole number.'],
  [{ type: 'number', maximum: 9 }, '10', 'Enter 9 or less.'],
  [{ type: 'number' }, '1,5', '"1,5" is not a number.'],
])('%j refuses %j', (field, typed, message) => {
  expect(() => fromText(field, typed)).toThrow(message);
});
