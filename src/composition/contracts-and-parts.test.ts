import { expect, test } from 'vitest';
import { hashOf } from './contract.ts';
import { A, B, C, plain } from './fixtures/parts.ts';
import { Container, contract, ListCatalog, one, valuePart } from './index.ts';

test.each(['a', {}, Map, plain('Part')])('%o is refused in the place of a contract', (wrong) => {
  const message = `Expected a contract, found ${typeof wrong}. Make one with contract(id).`;
  expect(() => new Container([valuePart(A, 'a')]).get(wrong)).toThrow(message);
  expect(() => plain('Importer', { wrong })).toThrow(message);
  expect(() => plain('Exporter').exports(wrong)).toThrow(message);
});

test("a catalog's filter sees a part's imports and exports as plain arrays", () => {
  const [{ part: seen }] = new ListCatalog([
    plain('Both', { a: A }).exports(B, { n: 1 }).exports(C),
  ]).entries();
  expect(seen.exports).toEqual([
    { contract: B, metadata: { n: 1 } },
    { contract: C, metadata: {} },
  ]);
  expect(seen.imports).toEqual([{ key: 'a', site: 'constructor', definition: one(A).definition }]);
});

test('a contract from another copy of the library finds its export among many', () => {
  const names = Array.from({ length: 200 }, (_, n) => `café.${n}`);
  const container = new Container(names.map((name) => valuePart(contract(name), name)));
  expect(names.map((id) => container.get({ id, name: undefined, key: id }))).toEqual(names);
});

test('contracts whose keys have the same hash stay apart', () => {
  const [first, second] = [contract('costarring'), contract('liquid')];
  expect(hashOf(first)).toBe(hashOf(second));
  const container = new Container([valuePart(first, 1), valuePart(second, 2)]);
  expect([container.get(first), container.get(second)]).toEqual([1, 2]);
});

test('a part that is listed twice counts once, with or without rivals and exports', () => {
  const parts = [
    plain('Alone').exports(A),
    plain('First').exports(B),
    plain('Second').exports(B),
    plain('Mute'),
  ];
  const { parts: reported } = new Container([...parts, ...parts]).describe();
  expect(reported.map(({ name }) => name).toSorted()).toEqual(['Alone', 'First', 'Mute', 'Second']);
});
