export interface Directive {
  /** In lower case, since Redis ignores the case. */
  name: string;
  /** As bytes, since `\xff` can spell what is not text. */
  args: Buffer[];
  /** Counted from 1. */
  line: number;
}

/** A bare word, a quoted one, or a bare start with a quoted end. */
const WORD = /(?=[^ \t\r])([^ \t\r"']*)(?:"((?:\\.|[^"\\])*)"|'((?:\\'|[^'])*)')?/g;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', a: '\x07' };

const unescape = (text: string): string =>
  text.replaceAll(/\\(?:x([\da-fA-F]{2})|(.))/g, (_all, hex: string | undefined, character: string) =>
    hex ? String.fromCodePoint(Number.parseInt(hex, 16)) : (ESCAPES[character] ?? character),
  );

/** Splits a config as Redis does. Malformed lines are Redis's to report, and give no error here. */
export function parseDirectives(config: Buffer): Directive[] {
  // Latin-1 keeps one character per byte.
  return config
    .toString('latin1')
    .split('\n')
    .flatMap((text, index) => {
      const [name, ...args] = [...text.matchAll(WORD)].map(
        ([, bare = '', double = '', single = '']) => bare + unescape(double) + single.replaceAll("\\'", "'"),
      );
      if (!name || name.startsWith('#')) return [];
      return {
        name: name.toLowerCase(),
        args: args.map((arg) => Buffer.from(arg, 'latin1')),
        line: index + 1,
      };
    });
}
