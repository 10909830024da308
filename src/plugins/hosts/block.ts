export const ADDRESS = '127.0.0.1';
const BEGIN = '# BEGIN webdev-console';
const END = '# END webdev-console';
/** Noted on the first line, so that removing the block can give back the file exactly. */
const ADDED_LINE_END = ' (added a line end above)';

interface HostsText {
  lines: string[];
  encode(text: string): Buffer;
}

/** Decodes without loss. Whatever is not UTF-16 is taken byte by byte, since the block itself is ASCII. */
function decode(bytes: Buffer): HostsText {
  const [first, second] = bytes;
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && Boolean(second));
  const isWide = isBigEndian || (first === 0xff && second === 0xfe) || (Boolean(first) && second === 0);
  const encoding = isWide ? 'utf16le' : 'latin1';
  const ordered = (given: Buffer) => (isBigEndian ? Buffer.from(given).swap16() : given);
  const text = isWide && bytes.length % 2 ? undefined : ordered(bytes).toString(encoding);
  if (text === undefined || text.includes('\0')) throw new Error('it is not a text file. Check its path.');

  const [mark = ''] = /^(\uFEFF|\xEF\xBB\xBF)/.exec(text) ?? [];
  return {
    lines: text.slice(mark.length).match(/[^\n]*\n|[^\n]+/g) ?? [],
    encode: (changed) => ordered(Buffer.from(mark + changed, encoding)),
  };
}

/** The block's lines are those from `start` up to `end`. Without a block, that is no lines at the end of the file. */
function findBlock(lines: string[]): { start: number; end: number; addedLineEnd: boolean } {
  const marks = lines.flatMap((line, at) => {
    const text = line.trim();
    return [BEGIN, BEGIN + ADDED_LINE_END, END].includes(text) ? [{ text, at }] : [];
  });
  const [begin, end, extra] = marks;
  if (!begin) return { start: lines.length, end: lines.length, addedLineEnd: false };
  const stray = begin.text === END || end?.text !== END ? begin : extra;
  if (stray)
    throw new Error(
      `line ${stray.at + 1}, "${stray.text}", is not part of one whole block. Leave one BEGIN line and one END line, or neither.`,
    );
  return { start: begin.at, end: end!.at + 1, addedLineEnd: begin.text !== BEGIN };
}

/** The file with exactly these names in its block, or with no block if there are none. All else stays byte for byte. */
export function withBlock(bytes: Buffer, names: readonly string[]): Buffer {
  const { lines, encode } = decode(bytes);
  const { start, end, addedLineEnd } = findBlock(lines);
  const lineEnd = (lines[start] ?? lines[0])?.endsWith('\r\n') ? '\r\n' : '\n';
  const [before, after] = [lines.slice(0, start).join(''), lines.slice(end).join('')];
  if (names.length === 0) {
    const takesLineEnd = addedLineEnd && after === '' && before.endsWith(lineEnd);
    return encode(takesLineEnd ? before.slice(0, -lineEnd.length) : before + after);
  }

  const isOpen = before !== '' && !before.endsWith('\n');
  const block = [
    BEGIN + (isOpen || addedLineEnd ? ADDED_LINE_END : ''),
    ...names.map((name) => `${ADDRESS} ${name}`),
    END,
  ];
  return encode(before + (isOpen ? lineEnd : '') + block.join(lineEnd) + lineEnd + after);
}

/** For each of these names, the addresses that the file gives it, each with its line. */
export function addressesOf(
  bytes: Buffer,
  names: readonly string[],
): Map<string, { address: string; line: number }[]> {
  const found = new Map(names.map((name) => [name, [] as { address: string; line: number }[]]));
  for (const [at, line] of decode(bytes).lines.entries()) {
    const [address = '', ...named] = line.replace(/#.*/s, '').trim().toLowerCase().split(/\s+/);
    for (const name of named) found.get(name)?.push({ address, line: at + 1 });
  }
  return found;
}
