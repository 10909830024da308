import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDirectives } from './directives.ts';
import { idOf, parseId } from './key-ids.ts';
import { lineOf } from './key-text.ts';
import { ReplyReader } from './replies.ts';

const SEEDED = { seed: 6379, numRuns: 200 };
const bytes = fc
  .oneof(fc.uint8Array(), fc.string({ unit: fc.constantFrom(...'a"\\ \r\n$é'.split('')) }))
  .map((each) => Buffer.from(each));
const { reply } = fc.letrec((tie) => ({
  reply: fc.oneof(
    { maxDepth: 3 },
    bytes,
    fc.integer(),
    fc.constant(null),
    fc.array(tie('reply'), { maxLength: 4 }),
  ),
}));

function encode(value) {
  if (value === null) return '$-1\r\n';
  if (typeof value === 'number') return `:${value}\r\n`;
  if (Array.isArray(value)) return `*${value.length}\r\n${value.map(encode).join('')}`;
  return `$${value.length}\r\n${value.toString('latin1')}\r\n`;
}

test('replies are read whole, or cut as asked, however the bytes are split', () => {
  const check = (replies, size, longestString) => {
    const reader = Object.assign(new ReplyReader(), { longestString });
    const wire = Buffer.from(replies.map(encode).join(''), 'latin1');
    const read = [];
    for (let at = 0; at < wire.length; at += size) read.push(...reader.read(wire.subarray(at, at + size)));
    const cut = (value) =>
      Array.isArray(value)
        ? value.map(cut)
        : Buffer.isBuffer(value)
          ? value.subarray(0, longestString)
          : value;
    expect(read).toEqual(cut(replies));
  };
  fc.assert(
    fc.property(fc.array(reply), fc.integer({ min: 1, max: 40 }), fc.constantFrom(3, Infinity), check),
    SEEDED,
  );
});

test('the answer of another kind of server is refused', () => {
  expect(() => [...new ReplyReader().read(Buffer.from('HTTP/1.1 400 Bad Request\r\n'))]).toThrow(
    'not one that Redis',
  );
});

test("a key's id and its shown name each lead back to its bytes", () => {
  const check = (key) => {
    const name = lineOf(key);
    const read = name.startsWith('"')
      ? parseDirectives(Buffer.from(`key ${name}`))[0].args[0]
      : Buffer.from(name);
    expect(read).toEqual(key);
    expect(parseId(idOf(3, key))).toEqual({ db: 3, start: key });
  };
  fc.assert(fc.property(bytes, check), SEEDED);
});
