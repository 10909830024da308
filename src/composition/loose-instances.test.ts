import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { A, B, C, D, gate, isCollected, plain, probe, thrownBy } from './fixtures/parts.ts';
import { Container, contract, ListCatalog, objectPart, one, part, valuePart } from './index.ts';

const SEED = 20261219;
const COUNT = 7;
const IDS = Array.from({ length: COUNT }, (_, n) => contract(`c${n}`));

/** Part `n` imports earlier ones. Each is exported under its own contract, and may have a rival or be absent. */
const anyWorld = fc.record({
  specs: fc.array(
    fc.record({
      kind: fc.constantFrom('plain', 'plain', 'plain', 'disposable', 'async', 'fails once', 'member'),
      lifetime: fc.constantFrom('shared', 'shared', 'shared', 'shared', 'non-shared', 'scoped'),
      imports: fc.uniqueArray(fc.nat(COUNT), { maxLength: 2 }),
    }),
    { minLength: COUNT, maxLength: COUNT },
  ),
  order: fc.shuffledSubarray([...IDS.keys()], { minLength: COUNT - 1 }),
  steps: fc.array(
    fc.tuple(fc.constantFrom('get', 'get', 'getAsync', 'getAsync', 'remove', 'rival'), fc.nat(COUNT - 1)),
    { minLength: 6, maxLength: 16 },
  ),
});

/** All that can be seen of a run. With `general`, no part is direct and no instance is loose. */
async function observe({ specs, order, steps }, general) {
  const log = [];
  const parts = specs.map(({ kind, lifetime, imports }, n) => {
    const wanted = n === 0 ? [] : imports.map((each) => IDS[each % n]);
    let made = 0;
    const base = part(`p${n}`, {
      lifetime,
      imports: Object.fromEntries(wanted.map((id) => [id.key, general ? one(id) : id])),
      create(got) {
        const name = `p${n}.${++made}`;
        log.push(`+${name}`);
        if (kind === 'fails once' && made === 1) throw new Error('Not yet.');
        const instance = { name, ...got };
        if (kind === 'disposable') instance.dispose = () => void log.push(`-${name}`);
        return kind === 'async' ? Promise.resolve(instance) : instance;
      },
    });
    return kind === 'member' ? base.exportsMember(IDS[n], (of) => ({ of })) : base.exports(IDS[n]);
  });
  const catalog = new ListCatalog(order.map((n) => parts[n]));
  const container = new Container(catalog);
  if (general) container.describe();
  const scope = container.createScope();
  const actions = {
    get: (n) => scope.get(IDS[n]),
    getAsync: (n) => scope.getAsync(IDS[n]),
    remove: (n) => catalog.remove(parts[n]),
    rival: (n) => catalog.add(valuePart(IDS[n], 'rival')),
  };
  const seen = [];
  for (const [action, n] of steps) {
    try {
      seen.push(JSON.stringify(await actions[action](n)));
    } catch (error) {
      seen.push(error.code);
    }
    await new Promise(setImmediate);
    seen.push(log.splice(0).toSorted());
  }
  const timed = container.describe().parts.filter(({ createdInMs }) => createdInMs !== null);
  await container.dispose();
  return { seen, timed: timed.map(({ name }) => name).toSorted(), disposed: log.toSorted() };
}

test('bare contracts and loose instances behave exactly as the general path does', async () => {
  await fc.assert(
    fc.asyncProperty(anyWorld, async (world) => {
      expect(await observe(world, false)).toEqual(await observe(world, true));
    }),
    { seed: SEED, numRuns: 600 },
  );
});

describe('a shared instance that needs no disposal', () => {
  test.each([undefined, null, 0, false])('is made once, even when it is %s', (value) => {
    let calls = 0;
    const container = new Container([part('Falsy', { create: () => (calls++, value) }).exports(A)]);
    expect([container.get(A), container.get(A)]).toEqual([value, value]);
    container.compose({ add: [valuePart(B, 'b')] });
    expect([container.get(A), calls]).toEqual([value, 1]);
  });

  test('is in use, so that a change cannot take its import away', () => {
    const needed = plain('Needed').exports(A);
    const catalog = new ListCatalog([needed, plain('User', { a: A }).exports(B)]);
    new Container(catalog).get(B);
    expect(() => catalog.remove(needed)).toThrow('User is in use and would be broken');
  });

  test('survives a change when a listener of that change made it', () => {
    const container = new Container([plain('Early').exports(A)]);
    let early;
    container.on('changing', () => (early = container.get(A)));
    container.compose({ add: [valuePart(B, 'b')] });
    expect(container.get(A)).toBe(early);
  });

  test('survives a change that its own creation made', () => {
    const create = () => (container.compose({ add: [valuePart(B, 'b')] }), {});
    const container = new Container([part('Changer', { create }).exports(A)]);
    expect(container.get(A)).toBe(container.get(A));
  });

  test('is a cycle if its creation asks for it', () => {
    const container = new Container([part('Self', { create: () => container.get(A) }).exports(A)]);
    expect(thrownBy(() => container.get(A)).message).toContain(
      'Self is needed while it is being constructed',
    );
  });

  test('can be retried after a creation that changed the container and then failed', () => {
    let calls = 0;
    const create = () => {
      if (++calls > 1) return 'made';
      container.compose({ add: [valuePart(B, 'b')] });
      throw new Error('Not yet.');
    };
    const container = new Container([part('Changer', { create }).exports(A)]);
    expect(() => container.get(A)).toThrow('Not yet.');
    expect(container.get(A)).toBe('made');
  });

  test('is not handed out if its creation disposed the container', () => {
    const create = () => (container[Symbol.dispose](), {});
    const container = new Container([part('Closer', { create }).exports(A)]);
    expect(thrownBy(() => container.get(A)).code).toBe('disposed');
  });

  test('is not kept alive by a disposed container that an async part still waits in', async () => {
    const late = gate();
    const container = new Container([
      plain('Plain').exports(A),
      part('Late', { create: () => late.promise }).exports(B),
    ]);
    const reference = new WeakRef(container.get(A));
    const waiting = container.getAsync(B);
    await container.dispose();
    expect(await isCollected(reference)).toBe(true);
    late.open({});
    await expect(waiting).rejects.toMatchObject({ code: 'disposed' });
  });

  test('keeps the order of disposal between the parts above and below it', async () => {
    const log = [];
    const container = new Container([
      probe('Top', { log, imports: { b: B } }).exports(C),
      plain('Middle', { a: A }).exports(B),
      probe('Bottom', { log }).exports(A),
    ]);
    container.get(C);
    await container.dispose();
    expect(log).toEqual(['+Bottom', '+Top', '-Top', '-Bottom']);
  });
});

test('a direct part that a refused batch made on trial is disposed', () => {
  const log = [];
  const container = new Container();
  const failing = objectPart('Failing', { a: undefined })
    .properties({ a: A })
    .onImportsSatisfied(() => expect.unreachable('No.'));
  const add = [probe('Tried', { log }).exports(A), failing];
  expect(() => container.compose({ add })).toThrow('The change was refused.');
  expect(log).toEqual(['+Tried', '-Tried']);
});

test.each(['removed', 'disposed'])(
  'a part that is %s is not kept alive by an unrelated async creation',
  async (how) => {
    const late = gate();
    const catalog = new ListCatalog([part('Late', { create: () => late.promise }).exports(B)]);
    const container = new Container(catalog);
    const reference = new WeakRef({});
    const batch = [valuePart(A, reference.deref())];
    container.compose({ add: batch });
    const waiting = container.getAsync(B).catch(({ code }) => code);
    if (how === 'removed') container.compose({ remove: batch });
    else await container.dispose();
    batch.length = 0;
    expect(await isCollected(reference)).toBe(true);
    late.open('made');
    expect(await waiting).toBe(how === 'removed' ? 'made' : 'disposed');
  },
);

test('an import is not made once an earlier import has removed the importer', () => {
  const log = [];
  const leaving = [plain('Top', { a: A, b: B }).exports(C), probe('Second', { log }).exports(B)];
  const catalog = new ListCatalog([
    ...leaving,
    part('First', { create: () => catalog.remove(...leaving) }).exports(A),
  ]);
  expect(thrownBy(() => new Container(catalog).get(C)).code).toBe('disposed');
  expect(log).toEqual([]);
});

test('the later imports still arrive when an earlier one has changed the graph', () => {
  const create = () => container.compose({ add: [valuePart(IDS[0], 0)] });
  const container = new Container([
    plain('Top', { a: A, b: B }).exports(C),
    part('First', { create }).exports(A),
    plain('Second', { d: D }).exports(B),
    valuePart(D, 'deep'),
  ]);
  expect(container.get(C).b).toEqual({ name: 'Second', d: 'deep' });
  expect(container.get(B)).toBe(container.get(C).b);
});

test('unrelated parts are disposed last listed first, whether they are direct or not', async () => {
  const log = [];
  const container = new Container([
    probe('First', { log, imports: { c: one(C) } }).exports(A),
    probe('Second', { log }).exports(B),
    valuePart(C, 'c'),
  ]);
  [B, A].forEach((each) => container.get(each));
  await container.dispose();
  expect(log.slice(2)).toEqual(['-Second', '-First']);
});
