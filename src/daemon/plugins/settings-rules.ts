import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { isSecret, type FormSchema } from '../../protocol/json-schema.ts';
import type { Settings } from '../../protocol/plugins.ts';
import { Failure } from '../failure.ts';

const ajv = new Ajv({
  allErrors: true,
  useDefaults: true,
  strict: false,
  validateFormats: false,
  addUsedSchema: false,
  // Both cost start-up time. `checkSchema` is for the schemas that no test has seen.
  validateSchema: false,
  code: { optimize: false },
});
const compiled = new Map<string, ValidateFunction>();

/** Whichever draft it names, it is read as draft-07. */
function asDraft07(given: FormSchema): FormSchema {
  const { $schema: _, ...schema } = given;
  return { additionalProperties: false, ...schema };
}

/** Throws if the schema itself is wrong. */
export function checkSchema(schema: FormSchema): void {
  if (!ajv.validateSchema(asDraft07(schema))) throw new Error(`schema is invalid: ${ajv.errorsText()}`);
  compileSchema(schema);
}

function compileSchema(given: FormSchema): ValidateFunction {
  const schema = asDraft07(given);
  const key = JSON.stringify(schema);
  if (!compiled.has(key)) compiled.set(key, ajv.compile(schema));
  return compiled.get(key)!;
}

function fieldProblem(error: ErrorObject, ifUnknown: string): [string, string] {
  const { keyword, params, instancePath, message = 'is not valid' } = error;
  const [, field, ...inner] = instancePath.split('/');
  if (field === undefined && keyword === 'required')
    return [String(params['missingProperty']), 'is required'];
  if (field === undefined && keyword === 'additionalProperties')
    return [String(params['additionalProperty']), ifUnknown];
  const rule =
    keyword === 'enum' ? `must be one of ${(params['allowedValues'] as unknown[]).join(', ')}` : message;
  return [field ?? 'settings', inner.length > 0 ? `entry ${inner.join('.')} ${rule}` : rule];
}

/** A problem for each field at fault. It fills the defaults into `values`. */
export function problemsOf(schema: FormSchema, values: Settings, ifUnknown: string): Record<string, string> {
  const validate = compileSchema(schema);
  if (validate(values)) return {};
  return Object.fromEntries((validate.errors ?? []).map((error) => fieldProblem(error, ifUnknown)));
}

/** What a plugin's settings schema means for the values that the user has stored. */
export class SettingsRules {
  readonly #schema: FormSchema;

  constructor(schema: FormSchema = {}) {
    this.#schema = schema;
  }

  /** The values with defaults filled in, and what is wrong with them. Values of settings that are gone are left out. */
  resolve(
    stored: Settings,
    changed: Settings = {},
  ): { settings: Settings; problems: Record<string, string> } {
    const { properties = {}, additionalProperties } = this.#schema;
    const known = ([key]: [string, unknown]) =>
      Object.hasOwn(properties, key) || Object.hasOwn(changed, key) || additionalProperties;
    const settings = structuredClone(Object.fromEntries(Object.entries(stored).filter(known)));
    if (Object.keys(properties).length + Object.keys(settings).length === 0)
      return { settings, problems: {} };
    return { settings, problems: problemsOf(this.#schema, settings, 'is not a setting') };
  }

  /** What to store after a change. `null` puts a setting back to its default. */
  merge(stored: Settings, change: Settings, pluginName: string): Settings {
    const merged = Object.fromEntries(
      Object.entries({ ...stored, ...change }).filter(([, value]) => value !== null),
    );
    const { problems } = this.resolve(merged, change);
    if (Object.keys(problems).length === 0) return merged;
    throw new Failure(
      400,
      'invalid-settings',
      `The settings of ${pluginName} were not saved: ${describeProblems(problems)}`,
      { fields: problems },
    );
  }

  withoutSecrets(settings: Settings): Settings {
    const secrets = this.#secrets();
    return Object.fromEntries(Object.entries(settings).filter(([key]) => !secrets.includes(key)));
  }

  secretsSet(stored: Settings): string[] {
    return this.#secrets().filter((key) => Object.hasOwn(stored, key) && stored[key] !== '');
  }

  #secrets(): string[] {
    return Object.entries(this.#schema.properties ?? {}).flatMap(([key, field]) =>
      isSecret(field) ? key : [],
    );
  }
}

export const describeProblems = (problems: Record<string, string>): string =>
  `${Object.entries(problems)
    .map(([field, problem]) => `\`${field}\` ${problem}`)
    .join('; ')}.`;
