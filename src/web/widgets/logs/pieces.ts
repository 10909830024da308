import Anser from 'anser';
import type { LogFilter } from '../../api/logs.ts';

const MAX_MATCHES = 200;

/** A run of a line that is drawn in one way. Colours are `r, g, b`. */
export interface Piece {
  text: string;
  found: boolean;
  color?: string;
  background?: string;
  decorations: readonly string[];
}

/** What to highlight for a search. Nothing for a pattern that the daemon will refuse. */
export function patternOf({ q, regex }: Pick<LogFilter, 'q' | 'regex'>): RegExp | undefined {
  try {
    return q ? new RegExp(regex ? q : q.replaceAll(/[\\^$.*+?()[\]{}|]/g, String.raw`\$&`), 'gi') : undefined;
  } catch {
    return undefined;
  }
}

/** Where matches start and end, in turn. */
function boundsOf(text: string, pattern: RegExp | undefined): number[] {
  const bounds: number[] = [];
  for (const { index, 0: match } of pattern ? text.matchAll(pattern) : []) {
    if (match && bounds.push(index, index + match.length) >= 2 * MAX_MATCHES) break;
  }
  return bounds;
}

/** The first `limit` characters of a line, cut wherever its colour changes or a match starts or ends. */
export function piecesOf(
  line: { message: string; ansi?: string },
  pattern: RegExp | undefined,
  limit: number,
) {
  const runs = line.ansi
    ? Anser.ansiToJson(line.ansi, { remove_empty: true }).map(({ content, fg, bg, decorations }) => ({
        text: content,
        color: fg || undefined,
        background: bg || undefined,
        decorations,
      }))
    : [{ text: line.message, decorations: [] }];
  const bounds = boundsOf(runs.map(({ text }) => text).join(''), pattern);

  const pieces: Piece[] = [];
  let [at, next] = [0, 0];
  for (const run of runs) {
    for (const [start, end] = [at, Math.min(at + run.text.length, limit)]; at < end;) {
      while ((bounds[next] ?? Infinity) <= at) next++;
      const to = Math.min(end, bounds[next] ?? Infinity);
      pieces.push({ ...run, text: run.text.slice(at - start, to - start), found: next % 2 === 1 });
      at = to;
    }
  }
  return pieces;
}

/** A line of JSON, laid out. The text is indented as it stands, since parsing would round long numbers. */
export function expandedJson(text: string): string | undefined {
  if (!/^\s*[[{]/.test(text) || !/[\]}]\s*$/.test(text)) return undefined;
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  let depth = 0;
  const lineBreak = () => `\n${'  '.repeat(Math.min(depth, 40))}`;
  return text.replaceAll(/"(?:[^"\\]|\\.)*"|\{\s*\}|\[\s*\]|[[\]{},:]|\s+/g, (token) => {
    if (token === '{' || token === '[') depth++;
    else if (token === '}' || token === ']') depth--;
    else if (token !== ',') return token === ':' ? ': ' : token.trim();
    return token === '}' || token === ']' ? lineBreak() + token : token + lineBreak();
  });
}
