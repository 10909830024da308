import { isUtf8 } from 'node:buffer';

/** The daemon's own files, and those of a plugin's data that look like settings. Dumps, mail and code stay as they are. */
const SETTINGS_FILE = /^(?!installed\/).*\.(json|conf|cnf|ini|caddy|toml|ya?ml|env)$/;
const LARGEST_BYTES = 64 * 1024 * 1024;
/** What may continue a name, so that `/srv/shop` is not found in `/srv/shop-2` or `/mnt/srv/shop`. */
const NAME_CHARACTER = String.raw`[\p{L}\p{M}\p{N}_.~+@-]`;
/** A closing bracket ends an earlier part of the path, as in `/mnt/disk (2)/srv` or `$(pwd)/srv`. */
const PATH_START = String.raw`(?<!${NAME_CHARACTER}|[)\]}])`;
/** Outside quotes a space ends a path, unless a backslash escapes it. JSON doubles that backslash. */
const BARE_END = String.raw`(?!${NAME_CHARACTER}|\\+[ (])`;
/** Within quotes a name may have any character, so `"/srv/shop copy"` is another folder than `/srv/shop`. */
const QUOTED_END = String.raw`(?=[/:"']|\\+["'n])`;

/** A folder that is in another place now. Both are full paths. */
export interface Move {
  from: string;
  to: string;
}

const escapeForPattern = (text: string): string => text.replaceAll(/[$()*+.?[\\\]^{|}]/g, '\\$&');
const escapeForJson = (text: string): string => JSON.stringify(text).slice(1, -1);

export const mayHoldPaths = ({ path, bytes }: { path: string; bytes: number }): boolean =>
  SETTINGS_FILE.test(path) && bytes <= LARGEST_BYTES;

/** Finds the old paths, the longest first. */
function patternOf(moves: readonly Move[]): RegExp {
  const longestFirst = moves.map(({ from }) => from).toSorted((a, b) => b.length - a.length);
  const path = `(?:${longestFirst.map(escapeForPattern).join('|')})`;
  return new RegExp(`(?<=["'])${path}${QUOTED_END}|(?<!["'])${PATH_START}${path}${BARE_END}`, 'gu');
}

/** Replaces the moved paths in one pass, each by the move that names it most closely. */
export function relocateText(text: string, moves: readonly Move[]): string {
  if (moves.length === 0) return text;
  const targets = new Map(moves.map(({ from, to }) => [from, to]));
  return text.replaceAll(patternOf(moves), (from) => targets.get(from)!);
}

const spelledFor = (path: string, moves: readonly Move[]): readonly Move[] =>
  path.endsWith('.json')
    ? moves.map(({ from, to }) => ({ from: escapeForJson(from), to: escapeForJson(to) }))
    : moves;

/** A file that is not UTF-8 stays as it is. */
export function relocateFile(path: string, content: Buffer, moves: readonly Move[]): Buffer {
  if (!isUtf8(content)) return content;
  return Buffer.from(relocateText(content.toString(), spelledFor(path, moves)));
}

/** The numbers of the lines where a move puts a space into a path that no quote opens. Only the file's reader knows how to quote it. */
export function linesNeedingQuotes(path: string, content: Buffer, moves: readonly Move[]): number[] {
  const spelled = spelledFor(path, moves);
  const gainSpace = spelled.filter(({ from, to }) => !from.includes(' ') && to.includes(' '));
  if (gainSpace.length === 0 || !isUtf8(content)) return [];
  const pattern = patternOf(spelled);
  const needsQuotes = (line: string) =>
    [...line.matchAll(pattern)].some(
      ({ 0: found, index }) =>
        gainSpace.some(({ from }) => from === found) && !/["']/.test(line.charAt(index - 1)),
    );
  return content
    .toString()
    .split('\n')
    .flatMap((line, index) => (needsQuotes(line) ? [index + 1] : []));
}
