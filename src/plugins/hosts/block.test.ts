import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addressesOf, withBlock } from './block.ts';

const BLOCK = '# BEGIN webdev-console\n127.0.0.1 a.test\n# END webdev-console\n';
const ENCODINGS = {
  latin1: (text) => Buffer.from(text, 'latin1'),
  'UTF-8 with a mark': (text) => Buffer.from(`\uFEFF${text}`),
  'UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'UTF-16LE without a mark': (text) => Buffer.from(`#${text}`, 'utf16le'),
};
const rewritten = (text, names) => withBlock(Buffer.from(text), names).toString();

test.for(Object.entries(ENCODINGS))("the block takes the file's encoding and line ends: %s", ([, encode]) => {
  const text = '# café\r\n::1 localhost\r\n';
  expect(withBlock(encode(text), ['a.test'])).toEqual(encode(text + BLOCK.replaceAll('\n', '\r\n')));
});

test('adding, changing and removing names gives back every byte', () => {
  const unit = fc.constantFrom('\n', '\r\n', '\r', ' ', '\t', '#', 'é', '\x85', '10.0.0.1 nas', '# END');
  const names = fc.uniqueArray(fc.constantFrom('a.test', 'b.test', 'c.example'), { minLength: 1 });
  const encoding = fc.constantFrom(...Object.values(ENCODINGS));
  const property = fc.property(fc.string({ unit }), encoding, names, names, (text, encode, first, second) => {
    const original = encode(text);
    const changed = withBlock(withBlock(original, first), second);
    expect(changed.subarray(0, original.length)).toEqual(original);
    expect(changed).toEqual(withBlock(original, second));
    for (const entries of addressesOf(changed, second).values())
      expect(entries).toMatchObject([{ address: '127.0.0.1' }]);
    expect(withBlock(changed, [])).toEqual(original);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('the block stays where it is, and lines added after it stay whole', () => {
  expect(rewritten(`a\n${BLOCK}b`, ['b.test'])).toBe(`a\n${BLOCK.replace('a.test', 'b.test')}b`);
  expect(rewritten(`${rewritten('no line end', ['a.test'])}later\n`, [])).toBe('no line end\nlater\n');
});

test.for([
  ['x\n# BEGIN webdev-console\n10.0.0.1 mine\n', 'line 2'],
  ['# END webdev-console\n', 'line 1'],
  [`# BEGIN webdev-console\n10.0.0.1 mine\n${BLOCK}`, 'line 1'],
  [BLOCK + BLOCK, 'line 4'],
  ['\x7FELF\0\0', 'not a text file'],
])('%j is refused', ([text, reason]) => expect(() => rewritten(text, ['a.test'])).toThrow(reason));
