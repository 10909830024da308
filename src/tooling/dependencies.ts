import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { OWN_PACKAGE, readPackageJson } from './project.ts';

function locate(name: string, from: string): string | undefined {
  const candidate = join(from, 'node_modules', name);
  if (existsSync(join(candidate, 'package.json'))) return realpathSync(candidate);
  return dirname(from) === from ? undefined : locate(name, dirname(from));
}

/** A place in the zip, then the places that it is nested in, up to the top, which is ''. */
const outwardsFrom = (place: string): string[] =>
  place === '' ? [''] : [place, ...outwardsFrom(place.slice(0, place.lastIndexOf('node_modules/')))];

/**
 * The installed packages that a plugin needs when it runs, by their place in its zip. They are laid out afresh, so
 * it does not matter whether the package manager has linked, nested or hoisted them.
 */
export async function dependenciesOf(folder: string): Promise<Map<string, string>> {
  const placed = new Map([['', folder]]);
  // Breadth first, as the map grows, so that no later package can come between an earlier one and its needs.
  for (const [place, real] of placed) {
    const { dependencies, optionalDependencies, peerDependencies } = await readPackageJson(real);
    for (const name of Object.keys({
      ...peerDependencies,
      ...optionalDependencies,
      ...dependencies,
    }).toSorted()) {
      if (name === OWN_PACKAGE) continue;
      const found = locate(name, real);
      if (!found && name in dependencies && !(name in optionalDependencies))
        throw new Error(`The dependency ${name} is not installed. Run \`npm install\`.`);
      const visible = outwardsFrom(place)
        .map((each) => placed.get(`${each}node_modules/${name}/`))
        .find(Boolean);
      if (found && found !== visible) placed.set(`${visible ? place : ''}node_modules/${name}/`, found);
    }
  }
  placed.delete('');
  return placed;
}
