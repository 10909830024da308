import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LOG_ID } from '../logs/log-store.ts';
import { formatCursor, parseCursor } from './cursor.ts';

test('a cursor survives its trip as an event id', () => {
  const logs = fc.array(fc.tuple(fc.stringMatching(LOG_ID), fc.nat())).map((entries) => new Map(entries));
  const cursors = fc.record({ epoch: fc.stringMatching(/^[\da-f]{12}$/), event: fc.nat(), logs });
  fc.assert(
    fc.property(cursors, (cursor) => void expect(parseCursor(formatCursor(cursor))).toEqual(cursor)),
    { seed: 1 },
  );
});

test('any other text gives positions that are whole numbers', () => {
  const ids = fc.string({ unit: fc.constantFrom(',', '=', '-', '.', 'e', '9', '9999999999') });
  const property = fc.property(ids, (id) => {
    const { event, logs } = parseCursor(id);
    return [event, ...logs.values()].every((n) => Number.isSafeInteger(n) && n >= 0);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
