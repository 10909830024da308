import { setImmediate as yieldTurn } from 'node:timers/promises';
import type { LogLine, LogQuery } from '../../protocol/logs.ts';
import { LineReader } from './line-reader.ts';
import type { Log } from './log.ts';
import { cleanText } from './parse-line.ts';
import { PatternMatcher } from './pattern-matcher.ts';
import { newBlockBuffer } from './segment.ts';

/** An answer stops growing at about this many characters, and then holds fewer lines than asked for. */
const MAX_ANSWER = 16 * 1024 * 1024;

const literal = (text: string): RegExp =>
  new RegExp(text.replaceAll(/[\\^$.*+?()[\]{}|]/g, String.raw`\$&`), 'i');

/** One at a time, so that each text is garbage while it is still young and cheap to collect. */
function* textsOf(chunks: readonly { bytes: Buffer }[]): Generator<string> {
  for (const { bytes } of chunks) yield cleanText(bytes.toString());
}

/** The lines that a query asks for, oldest first. Reads a block at a time, and lets other work run in between. */
export async function searchLog(
  log: Log,
  query: Partial<LogQuery>,
  signal?: AbortSignal,
): Promise<LogLine[]> {
  const { lines: wanted = 200, after, before = Infinity, until, q, regex, level, stream } = query;
  const direction = after === undefined ? 'backward' : 'forward';
  let low = (after ?? 0) + 1;
  let high = Math.min(log.lastSeq, before - 1, until ? log.lastSeqUntil(Date.parse(until)) : Infinity);

  await using matcher = q && regex ? new PatternMatcher(q) : undefined;
  const text = q && !regex ? literal(q) : undefined;
  const filtered = Boolean(q || level?.length || stream?.length);
  const reader = new LineReader(log);
  // A buffer for each block would make V8 collect its whole heap again and again.
  const buffer = filtered ? newBlockBuffer() : undefined;
  const blocks: LogLine[][] = [];
  let [count, size] = [0, 0];

  while (low <= high && count < wanted && size < MAX_ANSWER) {
    const missing = wanted - count;
    const chunks = log.read(
      direction === 'forward' ? low : high,
      direction,
      filtered ? Infinity : missing,
      buffer,
    );
    if (chunks.length === 0) break;
    // Without a filter, it is known which lines are needed, and the others are not parsed.
    const [first, last] = [
      Math.max(low, chunks[0]!.firstSeq),
      Math.min(high, chunks.at(-1)!.firstSeq + chunks.at(-1)!.lines - 1),
    ];
    const from = filtered || direction === 'forward' ? first : Math.max(first, last - missing + 1);
    const to = filtered || direction === 'backward' ? last : Math.min(last, first + missing - 1);

    const candidates = chunks.filter((chunk) => !stream?.length || stream.includes(chunk.stream));
    // Only chunks with a match are parsed, which is what makes a long search quick.
    const matches = await matcher?.matches(textsOf(candidates), signal);
    let found = candidates.flatMap((chunk, n) => {
      const positions = matches && new Set(matches[n]);
      if (positions?.size === 0) return [];
      const content = chunk.bytes.toString();
      if (text && !text.test(cleanText(content))) return [];
      return reader.linesOf(chunk, from, to, {
        text: content,
        keep: ({ seq, message }) => positions?.has(seq - chunk.firstSeq) ?? text?.test(message) ?? true,
      });
    });
    if (level?.length) found = found.filter((line) => level.includes(line.level));

    found = direction === 'forward' ? found.slice(0, missing) : found.slice(-missing);
    blocks.push(found);
    count += found.length;
    size += found.reduce((sum, line) => sum + line.message.length, 0);
    if (direction === 'forward') low = last + 1;
    else high = first - 1;
    await yieldTurn();
    signal?.throwIfAborted();
  }
  return (direction === 'forward' ? blocks : blocks.toReversed()).flat();
}

/** The stored text as it was printed, up to the line that is the last one now. */
export function* rawText(log: Log): Generator<Buffer> {
  const last = log.lastSeq;
  for (let seq = log.firstSeq; seq <= last;) {
    const chunks = log.read(seq, 'forward', last - seq + 1);
    if (chunks.length === 0) return;
    yield Buffer.concat(chunks.map((chunk) => chunk.bytes));
    seq = chunks.at(-1)!.firstSeq + chunks.at(-1)!.lines;
  }
}
