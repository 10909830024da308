import { readFile, stat } from 'node:fs/promises';
import { findNodeAtLocation, parse, parseTree, printParseErrorCode, type ParseError } from 'jsonc-parser';
import type * as z from 'zod';
import { codeOf, messageOf } from '../../primitives/errors.ts';
import { decodeText } from '../../primitives/text-decoding.ts';
import { formatPath } from '../failure.ts';

const MAX_DEPTH = 64;
const TYPE_NAMES: Record<string, string> = {
  object: 'an object',
  record: 'an object',
  array: 'an array',
  int: 'a whole number',
};

/** Whether JSON text nests deeper than anything sensible, which could overflow a recursive reader. */
export function isTooDeep(text: string): boolean {
  let depth = 0;
  let inString = false;
  for (let position = 0; position < text.length; position++) {
    const character = text[position];
    if (inString) {
      if (character === '\\') position++;
      else if (character === '"') inString = false;
    } else if (character === '"') inString = true;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > MAX_DEPTH) return true;
  }
  return false;
}

export const TOO_DEEP = `it nests deeper than ${MAX_DEPTH} levels`;

const unreadable = (name: string, cause: unknown): Error =>
  new Error(`\`${name}\` cannot be read: ${messageOf(cause)}`, { cause });

/** A JSON file that people may have edited. Comments and trailing commas are fine. Errors name the line. */
export class JsonFile {
  readonly value: unknown;
  readonly #name: string;
  readonly #text: string;

  private constructor(name: string, text: string) {
    this.#name = name;
    this.#text = text;
    try {
      this.value = JSON.parse(text);
    } catch {
      this.value = this.#parseLeniently();
    }
  }

  /** `name` is what errors call the file. Resolves to `undefined` if there is none. */
  static async read(path: string, name: string, maxKilobytes: number): Promise<JsonFile | undefined> {
    let bytes: Buffer;
    try {
      const info = await stat(path);
      if (!info.isFile()) throw new Error('it is not a file.');
      if (info.size > maxKilobytes * 1024) throw new Error(`it is larger than ${maxKilobytes} kB.`);
      bytes = await readFile(path);
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
      throw unreadable(name, error);
    }
    return JsonFile.of(bytes, name);
  }

  static of(bytes: Uint8Array, name: string): JsonFile {
    let text: string;
    try {
      text = decodeText(bytes);
      if (isTooDeep(text)) throw new Error(`${TOO_DEEP}.`);
    } catch (error) {
      throw unreadable(name, error);
    }
    return new JsonFile(name, text);
  }

  parse<T>(schema: z.ZodType<T>): T {
    // A file is parsed too seldom for compiling its schema to pay.
    const result = schema.safeParse(this.value, { reportInput: true, jitless: true });
    if (result.success) return result.data;
    const issue = result.error.issues[0]!;
    const path = issue.path as (string | number)[];
    if (issue.code === 'unrecognized_keys')
      throw this.problem([...path, issue.keys[0]!], 'is not a known field');
    if (issue.input === undefined) throw this.problem(path, 'is required');
    const rule =
      issue.code === 'invalid_type'
        ? `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`
        : issue.message
            .replace(/^[A-Z][^:]*: expected/, 'must be')
            .replace(/ (string|number|array) to (be|have)/, '');
    throw this.problem(path, `${rule}, found ${JSON.stringify(issue.input).slice(0, 80)}`);
  }

  /** An error about a field: `` `plugin.json`, line 4: `version` <complaint>. `` */
  problem(path: (string | number)[], complaint: string): Error {
    const tree = parseTree(this.#text, [], { allowTrailingComma: true });
    // A field that is missing has no line, but the object that lacks it does.
    const node =
      tree &&
      (findNodeAtLocation(tree, path) ?? (path.length > 1 && findNodeAtLocation(tree, path.slice(0, -1))));
    const line = node ? `, line ${this.#lineAt(node.offset)}` : '';
    const subject = path.length > 0 ? `\`${formatPath(path)}\`` : 'its content';
    return new Error(`\`${this.#name}\`${line}: ${subject} ${complaint}.`);
  }

  /** Takes comments and trailing commas, and knows where a mistake is, but is many times slower. */
  #parseLeniently(): unknown {
    const errors: ParseError[] = [];
    const value: unknown = parse(this.#text, errors, { allowTrailingComma: true });
    const [first] = errors;
    if (!first) return value;
    const cause = printParseErrorCode(first.error)
      .replaceAll(/(?<=[a-z])(?=[A-Z])/g, ' ')
      .toLowerCase();
    throw new Error(`\`${this.#name}\`, line ${this.#lineAt(first.offset)}: not valid JSON (${cause}).`);
  }

  #lineAt(offset: number): number {
    return this.#text.slice(0, offset).split('\n').length;
  }
}
