import validVersion from 'semver/functions/valid.js';
import { PLUGIN_CONTRACT_PREFIX } from '../../protocol/host-contracts.ts';
import { isSecret, type FieldSchema } from '../../protocol/json-schema.ts';
import type { Manifest } from '../../protocol/manifest.ts';
import { messageOf } from '../../primitives/errors.ts';
import type { JsonFile } from '../store/json-file.ts';
import { unmetLimit } from './compatibility.ts';
import { GRAPH_KEYS, HOST_CONTRACTS, keyOf } from './plugin-graph.ts';
import { checkSchema, SettingsRules } from './settings-rules.ts';

// What a manifest's schema cannot say. Each check throws the first problem that it finds.

export function checkVersions(file: JsonFile, manifest: Manifest, wdcVersion: string): void {
  for (const field of ['minWdcVersion', 'maxWdcVersion'] as const) {
    const limit = manifest[field];
    if (limit && !validVersion(limit)) throw file.problem([field], `must look like 1.2.0, found "${limit}"`);
  }
  const unmet = unmetLimit(manifest, wdcVersion);
  if (!unmet) return;
  const outdated = unmet === 'minWdcVersion' ? 'console' : 'plugin';
  throw file.problem(
    [unmet],
    `is ${manifest[unmet]}, but this is WebDev Console ${wdcVersion}. Update the ${outdated}`,
  );
}

export function checkContracts(file: JsonFile, manifest: Manifest): void {
  for (const side of ['exports', 'imports'] as const) {
    const keys = manifest[side].map(keyOf);
    keys.forEach((key, position) => {
      const path = [side, position, 'contract'];
      const reserved =
        GRAPH_KEYS.includes(key) ||
        key.startsWith(PLUGIN_CONTRACT_PREFIX) ||
        (side === 'exports' && HOST_CONTRACTS.includes(key));
      if (reserved)
        throw file.problem(path, 'is a name that the console uses. Start it with a domain of your own');
      if (keys.indexOf(key) < position)
        throw file.problem(path, `lists ${key} twice. Remove one, or give it a \`name\``);
    });
  }
}

const JSON_TYPES = ['string', 'number', 'integer', 'boolean', 'array', 'object', 'null'];

const holdsSecret = (schema: unknown): boolean =>
  typeof schema === 'object' &&
  schema !== null &&
  (isSecret(schema as FieldSchema) || Object.values(schema).some(holdsSecret));

export function checkSettings(file: JsonFile, { settings }: Manifest): void {
  if (!settings) return;
  for (const [key, { type }] of Object.entries(settings.properties ?? {}))
    if (typeof type === 'string' && !JSON_TYPES.includes(type))
      throw file.problem(
        ['settings', 'properties', key, 'type'],
        `must be one of ${JSON_TYPES.join(', ')}, found "${type}"`,
      );
  try {
    checkSchema(settings);
  } catch (error) {
    throw file.problem(['settings'], `is not a valid JSON Schema: ${messageOf(error)}`);
  }
  const { properties = {}, ...rest } = settings;
  for (const [key, problem] of Object.entries(new SettingsRules(settings).resolve({}).problems)) {
    const fallback = properties[key]?.default;
    if (fallback !== undefined)
      throw file.problem(
        ['settings', 'properties', key, 'default'],
        `${problem}, found ${JSON.stringify(fallback).slice(0, 80)}`,
      );
  }

  // Only whole settings are withheld from answers, so a secret anywhere else would be readable.
  const places = [
    ...Object.entries(properties).flatMap(([key, field]) =>
      isSecret(field) ? [] : { path: ['properties', key], schema: field },
    ),
    ...Object.entries(rest).map(([key, schema]) => ({ path: [key], schema })),
  ];
  const exposed = places.find(({ schema }) => holdsSecret(schema));
  if (exposed)
    throw file.problem(
      ['settings', ...exposed.path],
      'holds a secret, which only a whole setting can be. Put `writeOnly` on the setting itself',
    );
}
