/* oxlint-disable no-control-regex -- terminal output is what this file reads */
import type { LogLevel, LogLine } from '../../protocol/logs.ts';
import type { Chunk } from './segment.ts';

/** Control sequences, operating system commands such as titles and links, and short escapes. */
const ESCAPES = /\x1b(?:\[[0-?]*[ -/]*[@-~]|[\]P^_][^\x07\x1b\n]*(?:\x07|\x1b\\)?|[ -/]*[0-~])?/g;
const COLOUR = /^\x1b\[[\d;:]*m$/;
const COLOURS = /\x1b\[[\d;:]*m/g;
const CURSOR_TO_LINE_START = /\x1b\[[01]?G/g;
const OTHER_CONTROLS = /[\0-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f\x7f-\x9f]/g;
const NEEDS_CLEANING = /[\0-\x08\x0b-\x1f\x7f-\x9f]/;

/** Whether text may read differently once cleaned. */
const hasControls = (text: string): boolean => NEEDS_CLEANING.test(text);

/** What a terminal would leave of a line: its last version after carriage returns, with colours and nothing else. */
export function cleanLine(raw: string): { message: string; ansi?: string } {
  if (!hasControls(raw)) return { message: raw };
  const versions = raw
    .replace(CURSOR_TO_LINE_START, '\r')
    .replace(ESCAPES, (code) => (COLOUR.test(code) ? code : ''))
    .replace(OTHER_CONTROLS, '')
    .split('\r');
  const ansi = versions.findLast((version) => version.replace(COLOURS, '').trim() !== '') ?? '';
  const message = ansi.replace(COLOURS, '');
  return message === ansi ? { message } : { message, ansi };
}

/** Many lines as `cleanLine` would give their messages. Only those with more than colours cost a visit each. */
export function cleanText(text: string): string {
  if (!hasControls(text)) return text;
  const plain = text.replace(COLOURS, '').replaceAll('\r\n', '\n');
  if (!hasControls(plain)) return plain;
  return text.replaceAll(/[^\n]+/g, (line) => cleanLine(line).message);
}

const LEVEL_WORD =
  /(?<![\w/.-])(?:(fatal|panic|crit(?:ical)?|emerg(?:ency)?|alert|err(?:or)?|(?:[a-z]+(?:error|exception)(?=:))|exception|failed)|(warn(?:ing)?|deprecated)|(debug|trace)|(info|notice))(?![\w/-]|\.\w)/i;
/** Laravel and Symfony put the channel before the level: `local.ERROR:`. */
const CHANNEL = /\b[a-z]+\.(?=[A-Z]{4,9}:)/;
const JSON_LEVEL = /"(?:level|severity|level_name)"\s*:\s*(?:"(\w+)"|(\d+))/;
const NONE_FAILED = /\b(?:0|no) (?:error|failed|warning)/gi;

/** The first word near the start of a line that names a level decides. */
export function guessLevel(message: string): LogLevel {
  const [, name, number] = (message.startsWith('{') && JSON_LEVEL.exec(message)) || [];
  if (number) {
    // Pino and Bunyan count in tens, Monolog in hundreds.
    const level = Number(number) < 100 ? Number(number) : Number(number) / 10 + 10;
    return level >= 50 ? 'error' : level >= 40 ? 'warn' : level >= 30 ? 'info' : 'debug';
  }
  const [, error, warn, debug] =
    LEVEL_WORD.exec(name ?? message.slice(0, 120).replace(CHANNEL, '').replace(NONE_FAILED, '')) ?? [];
  return error ? 'error' : warn ? 'warn' : debug ? 'debug' : 'info';
}

/** The lines of a chunk with a `seq` from `low` to `high`. Invalid UTF-8 becomes U+FFFD. */
export function linesOf(chunk: Chunk, text: string, low: number, high: number): LogLine[] {
  const timestamp = new Date(chunk.time).toISOString();
  const skipped = Math.max(0, low - chunk.firstSeq);
  return text
    .split('\n', Math.max(0, Math.min(chunk.lines, high - chunk.firstSeq + 1)))
    .slice(skipped)
    .map((raw, n) => {
      const cleaned = cleanLine(raw);
      const seq = chunk.firstSeq + skipped + n;
      return { seq, timestamp, stream: chunk.stream, level: guessLevel(cleaned.message), ...cleaned };
    });
}
