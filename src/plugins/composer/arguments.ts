import { Results } from '../../sdk/index.ts';
import type { JsonObject } from './json-file.ts';
import type { Package } from './packages.ts';

export const ACTIONS = ['install', 'update', 'require', 'remove'] as const;
export type Action = (typeof ACTIONS)[number];

/** `vendor/name`, or a part of the platform such as `php` or `ext-intl`. No option or pattern looks like this. */
const NAME = /^([a-z0-9][\w.-]*\/[a-z0-9][\w.-]*|(php|composer)(-[\w-]+)?|(ext|lib)-[\w.-]+)$/;
const CONSTRAINT = /^[\w^~<>=!*][\w^~<>=!*.,|@#/+ -]*$/;
const LONGEST = 200;

const refuse = (field: string, message: string) => Results.badRequest(message, { [field]: message });

function textIn(input: JsonObject, field: string): string {
  const value = input[field] ?? '';
  if (typeof value !== 'string' || value.length > LONGEST)
    throw refuse(field, `The ${field} must be a text of at most ${LONGEST} characters.`);
  return value.trim();
}

function nameIn(input: JsonObject): string {
  const name = textIn(input, 'package').toLowerCase();
  if (NAME.test(name)) return name;
  throw refuse('package', `${JSON.stringify(name)} is not a package name. One looks like monolog/monolog.`);
}

function requirementIn(input: JsonObject): string[] {
  const [name, constraint, dev] = [nameIn(input), textIn(input, 'constraint'), input['dev'] ?? false];
  if (constraint && !CONSTRAINT.test(constraint))
    throw refuse(
      'constraint',
      `${JSON.stringify(constraint)} is not a version constraint. One looks like ^3.0.`,
    );
  if (typeof dev !== 'boolean') throw refuse('dev', 'dev must be true or false.');
  return [...(dev ? ['--dev'] : []), '--', constraint ? `${name}:${constraint}` : name];
}

/** What follows the action on Composer's command line. Throws the answer to a bad request. */
export function argumentsFor(action: Action, input: JsonObject, packages: readonly Package[]): string[] {
  // A misspelt `package` would otherwise update everything.
  const known = {
    install: [],
    update: ['package'],
    remove: ['package'],
    require: ['package', 'constraint', 'dev'],
  }[action] as string[];
  const unknown = Object.keys(input).find((field) => !known.includes(field));
  if (unknown)
    throw refuse(unknown, `${action} has no field "${unknown}". It takes: ${known.join(', ') || 'none'}.`);
  if (action === 'require') return requirementIn(input);
  if (action === 'install' || (action === 'update' && !('package' in input))) return [];

  const name = nameIn(input);
  const kind = packages.find((each) => each.name === name)?.kind;
  if (!kind) throw refuse('package', `The project has no package ${name}.`);
  if (action === 'update') return ['--with-dependencies', '--', name];
  if (kind === 'indirect')
    throw refuse('package', `${name} is not in composer.json. Remove the package that needs it.`);
  return [...(kind === 'require-dev' ? ['--dev'] : []), '--', name];
}
