import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cleanLine, cleanText, guessLevel } from './parse-line.ts';

test.each([
  ['2025/01/02 10:00:00 [emerg] 12#12: bind() failed', 'error'],
  ['[2025-01-02 10:00:00] local.ERROR: No such table', 'error'],
  ['TypeError: x is not a function', 'error'],
  ['PHP Deprecated:  Creation of dynamic property', 'warn'],
  ['{"level":50,"msg":"fine"}', 'error'],
  ['{"level":300,"message":"slow"}', 'warn'],
  ['{"msg":"error budget","level":"debug"}', 'debug'],
  ['INFO retrying after an error', 'info'],
  ['GET /errors/error.html 200', 'info'],
  ['Found 0 errors. 12 passed, 0 failed', 'info'],
])('%s is %s', (message, level) => {
  expect(guessLevel(message)).toBe(level);
});

test('whatever is printed, only colour codes are left, and only beside the message', () => {
  const unit = fc.constantFrom(
    '\u001B',
    '[',
    ']',
    '31',
    ';',
    'm',
    'K',
    'G',
    '?',
    '\r',
    '\u0007',
    '\u009B',
    '\0',
    '\\',
    'a',
  );
  fc.assert(
    fc.property(fc.array(unit, { maxLength: 30, size: 'max' }), (units) => {
      const { message, ansi = message } = cleanLine(units.join(''));
      expect(message).not.toMatch(/\p{Cc}/u);
      expect(ansi.replaceAll(/\p{Cc}\[[\d;:]*m/gu, '')).toBe(message);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test('a block is cleaned as its lines would be', () => {
  const pieces = fc.constantFrom(
    'a',
    'é',
    '\n',
    '\r\n',
    '\r',
    '\x1b[31m',
    '\x1b[2K',
    '\x1b]0;t\x07',
    '\x1b',
    '\b',
  );
  const property = fc.property(fc.string({ unit: pieces }), (text) => {
    expect(cleanText(text).split('\n')).toEqual(text.split('\n').map((line) => cleanLine(line).message));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
