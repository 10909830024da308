import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI } from './support/daemon.ts';

test('a command loads no schema library, which would double the time that it takes', () => {
  const texts = new Map([[CLI, readFileSync(CLI, 'utf8')]]);
  for (const text of texts.values()) {
    for (const [, name] of text.matchAll(/(?<!=>\s*)require\(\s*"(\.\/[^"]+)"/g)) {
      const path = join(dirname(CLI), name);
      if (!texts.has(path)) texts.set(path, readFileSync(path, 'utf8'));
    }
  }
  expect(texts.size).toBeGreaterThan(1);
  expect([...texts].filter(([, text]) => text.includes('$ZodError')).map(([path]) => path)).toEqual([]);
});
