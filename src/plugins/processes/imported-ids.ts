import { basename, dirname } from 'node:path';
import { MAX_ID_LENGTH, type Command } from './command.ts';

/** Leaves most of an id to the entry's own name. */
const MAX_PREFIX_LENGTH = 24;

/** Latin letters that Unicode does not split into a base and an accent. */
const SPELLINGS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
};

/** What the ids of a project's commands start with: the same at each import, and unlike any other project's. */
export function prefixFor(folder: string, existing: readonly Command[]): string {
  const origins = existing.flatMap(({ origin }) => origin ?? []);
  const earlier = origins.find(({ file }) => dirname(file) === folder);
  const taken = new Set(origins.map(({ prefix }) => prefix));
  return earlier?.prefix ?? firstFree(slugOf(basename(folder)) || 'project', MAX_PREFIX_LENGTH, taken);
}

export const idFor = (prefix: string, name: string, taken: ReadonlySet<string>): string =>
  firstFree(`${prefix}-${slugOf(name) || 'command'}`, MAX_ID_LENGTH, taken);

/** Empty for a text with no Latin letter and no digit. */
function slugOf(text: string): string {
  const plain = text
    .normalize('NFKD')
    .toLowerCase()
    .replaceAll(/\p{M}/gu, '')
    .replaceAll(/[^a-z]/g, (letter) => SPELLINGS[letter] ?? letter);
  return (plain.match(/[a-z0-9]+/g) ?? []).join('-');
}

function firstFree(wanted: string, maxLength: number, taken: ReadonlySet<string>): string {
  for (let count = 1; ; count++) {
    const suffix = count === 1 ? '' : `-${count}`;
    const candidate = wanted.slice(0, maxLength - suffix.length).replace(/-$/, '') + suffix;
    if (!taken.has(candidate)) return candidate;
  }
}
