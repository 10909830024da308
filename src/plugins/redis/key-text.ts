import { isUtf8 } from 'node:buffer';

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '"': '\\"', '\\': '\\\\' };

/** As redis-cli prints and reads it. */
export function quoted(bytes: Buffer): string {
  const escape = (byte: string) => ESCAPES[byte] ?? `\\x${Buffer.from(byte, 'latin1').toString('hex')}`;
  return `"${bytes.toString('latin1').replaceAll(/[^ -~]|["\\]/g, escape)}"`;
}

/** Bytes on one line. What could be mistaken for other bytes, or not be seen at all, is quoted. */
export function lineOf(bytes: Buffer): string {
  const text = bytes.toString();
  return isUtf8(bytes) && !/^$|^[" ]| $| {2}|[\p{Cc}\p{Cf}]|[^\S ]/u.test(text) ? text : quoted(bytes);
}

/** The first bytes, less those of a character that the cut would break. */
export function beginningOf(bytes: Buffer, most: number): Buffer {
  if (bytes.length <= most) return bytes;
  const cuts = [0, 1, 2, 3].map((back) => bytes.subarray(0, most - back));
  return cuts.find((cut) => isUtf8(cut)) ?? cuts[0]!;
}

export const shortLineOf = (bytes: Buffer, most: number): string =>
  lineOf(beginningOf(bytes, most)) + (bytes.length > most ? '…' : '');

/** A pattern that matches these bytes, with anything before and after as `before` and `after` say. */
export const literalPattern = (before: string, bytes: Buffer, after: string): Buffer =>
  Buffer.from(before + bytes.toString('latin1').replaceAll(/[*?[\]\\]/g, '\\$&') + after, 'latin1');

/** Text with `*`, `?` or `[` is a pattern for the whole key. Other text may be anywhere in it. `\xff` is a byte. */
export function patternFor(search: string): Buffer {
  const spelled = Buffer.from(search).toString('latin1');
  const isPattern = /[*?[]/.test(search);
  const decoded = spelled.replaceAll(/\\x([\da-f]{2})/g, (_, hex: string) => {
    const byte = Buffer.from(hex, 'hex');
    return (isPattern ? literalPattern('', byte, '') : byte).toString('latin1');
  });
  const bytes = Buffer.from(decoded, 'latin1');
  return isPattern ? bytes : literalPattern('*', bytes, search ? '*' : '');
}
