import fc from 'fast-check';
import { expect, test } from 'vitest';
import { topLevelNames } from './config.ts';

test('only directives outside blocks, strings and comments replace a default', () => {
  const argument = fc.constantFrom('on', '"; x {"', `'} \\' y;'`, '${a}b', 'a#b', '# z; {\n');
  const directive = fc.record({
    name: fc.stringMatching(/^[a-z_]{1,8}$/),
    values: fc.array(argument, { maxLength: 3 }),
    end: fc.constantFrom(';', '{ inner 1; deeper { x; } }', '{}'),
  });
  const namesAreFound = fc.property(fc.array(directive), (all) => {
    const text = all.map(({ name, values, end }) => `${name} ${values.join(' ')}${end}`).join('');
    expect(topLevelNames(text)).toEqual(new Set(all.map(({ name }) => name)));
  });
  fc.assert(namesAreFound, { seed: 5 });
});
