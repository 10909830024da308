import { messageOf } from '../../sdk/index.ts';
import { LineError } from './text-file.ts';

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Like `JSON.parse`, except that an error names its line and quotes one character at most. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const offset = validLength(text);
    const before = text.slice(0, offset);
    const line = (offset < text.length ? before : before.trimEnd()).split('\n').length;
    throw new LineError(line, `this is not valid JSON: ${explain(before, text.codePointAt(offset))}`);
  }
}

function explain(before: string, codePoint: number | undefined): string {
  if (codePoint === undefined)
    return before.trim() === '' ? 'the file is empty. Restore it.' : 'it ends too early. Close what is open.';
  const found = String.fromCodePoint(codePoint);
  if (/[}\]]/.test(found) && before.trimEnd().endsWith(','))
    return `a comma comes before ${found}. Remove the comma.`;
  if (found === '/') return 'it allows no comments. Remove the comment.';
  if (found === '\n') return 'the line ends in the middle of a value. Check its quotes.';
  const shown = /[\p{C}\p{Z}]/u.test(found)
    ? `the invisible character U+${codePoint.toString(16).toUpperCase().padStart(4, '0')}`
    : found;
  return `${shown} is not expected here. Check the quotes, commas and brackets up to it.`;
}

/** How much of the text could still begin a JSON document. V8 gives a position for only some mistakes. */
function validLength(text: string): number {
  let [valid, invalid] = [0, text.length + 1];
  while (invalid - valid > 1) {
    const middle = Math.floor((valid + invalid) / 2);
    if (couldBeginJson(text.slice(0, middle))) valid = middle;
    else invalid = middle;
  }
  return valid;
}

function couldBeginJson(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const message = messageOf(error);
    const position = /at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(message)?.[1];
    return position === undefined ? message.startsWith('Unexpected end') : Number(position) >= start.length;
  }
}
