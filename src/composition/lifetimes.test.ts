import { expect, test } from 'vitest';
import { A, B, C, D, gate, isCollected, probe, thrownBy } from './fixtures/parts.ts';
import { Container, many, one, part, valuePart } from './index.ts';

test('shared, non-shared and scoped parts live as long as they say', () => {
  const container = new Container([
    probe('a').exports(A),
    probe('b', { lifetime: 'non-shared' }).exports(B),
    probe('c', { lifetime: 'scoped' }).exports(C),
  ]);
  const [first, second] = [container.createScope(), container.createScope()];
  expect(first.get(A)).toBe(container.get(A));
  expect(first.get(B)).not.toBe(first.get(B));
  expect(first.get(C)).toBe(first.get(C));
  expect(first.get(C)).not.toBe(second.get(C));
  expect(thrownBy(() => container.get(C)).code).toBe('needs-scope');
});

test('an export whose lifetime disagrees with the import does not match', () => {
  const container = new Container([
    probe('shared').exports(A),
    probe('fresh', { lifetime: 'non-shared' }).exports(A),
    probe('b').exports(B),
  ]);
  expect(container.resolve(one(A).requiring('shared')).name).toBe('shared');
  expect(container.resolve(one(A).requiring('non-shared')).name).toBe('fresh');
  expect(() => container.resolve(one(B).factory())).toThrow(
    'exports it as shared where non-shared is required',
  );
});

test('a shared part cannot capture a scoped one, even lazily or through a non-shared one', () => {
  const container = new Container([
    probe('request', { lifetime: 'scoped' }).exports(A),
    probe('between', { lifetime: 'non-shared', imports: { a: A } }).exports(B),
    probe('cache', { imports: { b: B } }).exports(C),
    probe('lazy cache', { imports: { a: one(A).lazy() } }).exports(D),
  ]);
  const scope = container.createScope();
  expect(scope.get(B).a).toBe(scope.get(A));
  expect(() => scope.get(C)).toThrow(/cache .* imports b from between .* lives in a scope/);
  expect(thrownBy(() => scope.get(D)).code).toBe('needs-scope');
});

test('a factory handle disposes the non-shared parts made for it and spares shared ones', () => {
  const log = [];
  const container = new Container([
    probe('shared', { log }).exports(A),
    probe('inner', { log, lifetime: 'non-shared' }).exports(B),
    probe('outer', { log, lifetime: 'non-shared', imports: { a: A, b: B } }).exports(C),
  ]);
  const factory = container.resolve(one(C).factory());
  {
    using handle = factory.create(7);
    expect(handle.value.args).toEqual([7]);
  }
  expect(log).toEqual(['+shared', '+inner', '+outer', '-outer', '-inner']);
  expect(factory.create().value).not.toBe(factory.create().value);
});

test('a failed factory call disposes what it had made', () => {
  const log = [];
  const create = () => JSON.parse('{');
  const container = new Container([
    probe('inner', { log, lifetime: 'non-shared' }).exports(A),
    part('outer', { lifetime: 'non-shared', imports: { a: A }, create }).exports(B),
  ]);
  expect(() => container.resolve(one(B).factory()).create()).toThrow('outer could not be created');
  expect(log).toEqual(['+inner', '-inner']);
});

test('dependants are disposed first, even when a lazy import was created after them', async () => {
  const log = [];
  const container = new Container([
    probe('db', { log }).exports(A),
    probe('app', { log, imports: { db: one(A).lazy() } }).exports(B),
  ]);
  container.get(B).db.get();
  await container.dispose();
  await container.dispose();
  expect(log).toEqual(['+app', '+db', '-app', '-db']);
});

test('disposal waits for each async part and carries on past failures', async () => {
  const log = [];
  const slow = gate();
  const container = new Container([
    probe('last', { log }).exports(A),
    probe('throws', { imports: { a: A } })
      .onDispose(() => JSON.parse('{'))
      .exports(B),
    part('slow', {
      imports: { b: B },
      create: () => ({ [Symbol.asyncDispose]: () => slow.promise }),
    }).exports(C),
  ]);
  container.get(C);
  const disposal = container.dispose();
  expect(log).toEqual(['+last']);
  slow.fail(new Error('late failure'));
  const error = await disposal.catch((failure) => failure);
  expect(error.errors.map((each) => each.name)).toEqual(['Error', 'SyntaxError']);
  expect(log).toEqual(['+last', '-last']);
});

test('what was handed in is never disposed, and an instance that two parts return is disposed once', async () => {
  const log = [];
  const alias = (from) =>
    part(`alias of ${from.id}`, { imports: { from }, create: (imports) => imports.from });
  const container = new Container([
    valuePart(A, { dispose: () => log.push('-handed') }),
    probe('made', { log }).exports(B),
    alias(A).exports(C),
    alias(B).exports(C),
  ]);
  container.getMany(C);
  await container.dispose();
  expect(log).toEqual(['+made', '-made']);
});

test('a released export is disposed early and is no longer reachable', async () => {
  const log = [];
  const container = new Container([probe('a', { log, lifetime: 'non-shared' }).exports(A)]);
  const handle = container.acquire(A);
  const reference = new WeakRef(handle.value);
  await handle.dispose();
  expect(log).toEqual(['+a', '-a']);
  expect(await isCollected(reference)).toBe(true);
  expect(thrownBy(() => handle.value).code).toBe('disposed');
  await container.dispose();
  expect(log).toHaveLength(2);
});

test('a disposed container refuses use, through its scopes and handles too', async () => {
  const log = [];
  const container = new Container([
    valuePart(A, 1),
    probe('b', { log, lifetime: 'scoped' }).exports(B),
    probe('c', { lifetime: 'non-shared' }).exports(C),
  ]);
  const scope = container.createScope();
  const [lazy, factory] = [container.getLazy(A), container.resolve(one(C).factory())];
  scope.get(A);
  scope.get(B);
  await container.dispose();
  expect(log).toEqual(['+b', '-b']);
  const uses = [
    () => container.get(A),
    () => container.resolve(many(A)),
    () => container.compose({}),
    () => container.createScope(),
    () => container.describe(),
    () => new Container([], { parent: container }),
    () => scope.get(A),
    () => lazy.get(),
    () => factory.create(),
  ];
  expect(uses.map((use) => thrownBy(use).code)).toEqual(uses.map(() => 'disposed'));
});

test('a disposed scope refuses even a shared part that exists', async () => {
  const container = new Container([valuePart(A, 1)]);
  const scope = container.createScope();
  scope.get(A);
  await scope.dispose();
  expect(thrownBy(() => scope.get(A)).code).toBe('disposed');
  expect(container.get(A)).toBe(1);
});

test('a part that arrives after its container was disposed is disposed at once', async () => {
  const log = [];
  const arrival = gate();
  const container = new Container([part('late', { create: () => arrival.promise }).exports(A)]);
  const request = container.getAsync(A);
  await container.dispose();
  arrival.open({ dispose: () => log.push('-late') });
  await expect(request).rejects.toMatchObject({ code: 'disposed' });
  expect(log).toEqual(['-late']);
});
