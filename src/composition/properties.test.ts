import fc from 'fast-check';
import { expect, test } from 'vitest';
import { accepted, boundNames, mustRefuse } from './fixtures/reference-model.ts';
import { Container, contract, many, one, optional, part, some } from './index.ts';

const SEED = 20261218;
const IDS = ['a', 'b', 'c', 'd', 'e', 'f'];

const specsWith = (lifetimes) =>
  fc
    .array(
      fc.record({
        lifetime: fc.constantFrom(...lifetimes),
        exports: fc.uniqueArray(fc.constantFrom(...IDS), { minLength: 1, maxLength: 2 }),
        imports: fc.array(
          fc.record({
            id: fc.constantFrom(...IDS),
            count: fc.constantFrom('one', 'optional', 'optional', 'many', 'many', 'some'),
            how: fc.constantFrom('constructor', 'property', 'lazy'),
            recomposable: fc.boolean(),
          }),
          { maxLength: 2 },
        ),
      }),
      { minLength: 2, maxLength: 9 },
    )
    .map((specs) => specs.map((spec, n) => ({ ...spec, name: `p${n}` })));

const anySpecs = specsWith(['shared', 'shared', 'non-shared', 'scoped']);

/** Real parts for specs. Every instance is recorded, along with how often and when it was disposed. */
function realise(specs) {
  const instances = [];
  let clock = 0;
  const parts = new Map(
    specs.map((spec) => {
      const [imports, properties] = [{}, {}];
      spec.imports.forEach(({ id, count, how, recomposable }, n) => {
        let request = { one, optional, many, some }[count](contract(id));
        if (how === 'lazy') request = request.lazy();
        else if (count === 'one' && !recomposable) request = contract(id);
        (how === 'property' ? properties : imports)[n] = recomposable ? request.recomposable() : request;
      });
      const create = (received) => {
        const instance = { spec, part: spec.name, ...received, disposals: [] };
        instance.dispose = () => void instance.disposals.push(++clock);
        instances.push(instance);
        return instance;
      };
      const base = part(spec.name, { lifetime: spec.lifetime, imports, create }).properties(properties);
      return [spec, spec.exports.reduce((each, id) => each.exports(contract(id)), base)];
    }),
  );
  return { instances, partsOf: (chosen) => chosen.map((spec) => parts.get(spec)) };
}

function held(instance, n) {
  const { how, recomposable } = instance.spec.imports[n];
  return [(recomposable && how !== 'property' ? instance[n].current : instance[n]) ?? []].flat();
}

const live = (instances) => instances.filter(({ disposals }) => disposals.length === 0);

function expectAgreement(container, specs, instances) {
  const alive = accepted(specs);
  const reported = container.describe().parts.filter(({ rejection }) => !rejection);
  expect(
    Object.fromEntries(
      reported.map(({ name, imports }) => [
        name,
        imports.toSorted((a, b) => a.key - b.key).map(({ boundTo }) => boundTo),
      ]),
    ),
  ).toEqual(
    Object.fromEntries(alive.map((spec) => [spec.name, spec.imports.map((each) => boundNames(alive, each))])),
  );
  for (const instance of live(instances)) {
    expect(alive).toContain(instance.spec);
    instance.spec.imports.forEach((each, n) => {
      expect(held(instance, n).map((value) => value.part)).toEqual(boundNames(alive, each));
      expect(held(instance, n).flatMap((value) => value.disposals ?? [])).toEqual([]);
    });
  }
}

test('the container agrees with the reference model, and disposes everything once, dependants first', () => {
  fc.assert(
    fc.property(anySpecs, (specs) => {
      const { instances, partsOf } = realise(specs);
      const container = new Container(partsOf(specs));
      // Repeated, so that the paths which only a much-used query takes are covered too.
      for (let round = 0; round < 12; round++) {
        const scope = container.createScope();
        for (const id of IDS) {
          const names = boundNames(accepted(specs), { id });
          const values = names.length === 1 ? [scope.get(contract(id))] : scope.getMany(contract(id));
          expect(values.map((value) => value.part)).toEqual(names);
        }
      }
      expectAgreement(container, specs, instances);

      container[Symbol.dispose]();
      expect(instances.filter(({ disposals }) => disposals.length !== 1)).toEqual([]);
      for (const instance of instances) {
        instance.spec.imports.forEach(({ how }, n) => {
          if (how !== 'constructor') return;
          for (const used of held(instance, n))
            expect(used.disposals[0]).toBeGreaterThan(instance.disposals[0]);
        });
      }
    }),
    { seed: SEED, numRuns: 400 },
  );
});

test('the order of registration changes nothing', () => {
  const shuffled = anySpecs.chain((specs) =>
    fc.tuple(fc.constant(specs), fc.shuffledSubarray(specs, { minLength: specs.length })),
  );
  const outcome = (specs) => {
    const container = new Container(realise(specs).partsOf(specs));
    const parts = container
      .describe()
      .parts.map(({ name, imports, rejection }) => [name, { imports, kind: rejection?.kind }]);
    return [
      Object.fromEntries(parts),
      IDS.map((id) => container.resolve(many(contract(id)).lazy()).map((each) => each.part)),
    ];
  };
  fc.assert(
    fc.property(shuffled, ([first, second]) => void expect(outcome(second)).toEqual(outcome(first))),
    { seed: SEED, numRuns: 500 },
  );
});

test('batches are taken or refused as the model says, and a refused one changes nothing', () => {
  const step = fc.record({
    toggles: fc.uniqueArray(fc.nat(8), { minLength: 1, maxLength: 3 }),
    query: fc.constantFrom(...IDS),
  });
  const outcomes = { taken: 0, refused: 0 };
  fc.assert(
    fc.property(
      anySpecs,
      fc.nat(4),
      fc.array(step, { minLength: 4, maxLength: 12 }),
      (specs, inCatalog, steps) => {
        const { instances, partsOf } = realise(specs);
        const [catalog, pool] = [specs.slice(0, inCatalog), specs.slice(inCatalog)];
        const container = new Container(partsOf(catalog), {
          onError: (error) => expect.unreachable(String(error)),
        });
        let batched = [];

        for (const { toggles, query } of steps) {
          container.createScope().getMany(contract(query));
          const chosen = pool.filter((_, n) => toggles.includes(n));
          const [remove, add] = [true, false].map((present) =>
            chosen.filter((spec) => batched.includes(spec) === present),
          );
          const next = [...batched.filter((spec) => !remove.includes(spec)), ...add];
          const inUse = live(instances).map(({ spec }) => spec);
          const compose = () => container.compose({ add: partsOf(add), remove: partsOf(remove) });

          if (
            mustRefuse({
              before: [...catalog, ...batched],
              after: [...catalog, ...next],
              batched: next,
              inUse,
            })
          ) {
            const snapshot = () => [container.describe(), instances.map(({ disposals }) => disposals.length)];
            const before = snapshot();
            expect(compose).toThrow('The change was refused.');
            expect(snapshot()).toEqual(before);
            outcomes.refused++;
          } else {
            compose();
            batched = next;
            outcomes.taken += Math.sign(chosen.length);
          }
          expectAgreement(container, [...catalog, ...batched], instances);
        }
        container[Symbol.dispose]();
        expect(instances.filter(({ disposals }) => disposals.length !== 1)).toEqual([]);
      },
    ),
    { seed: SEED, numRuns: 600 },
  );
  expect(Math.min(outcomes.taken, outcomes.refused)).toBeGreaterThan(300);
});
