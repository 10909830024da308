import * as z from 'zod';
import type { FormSchema } from './json-schema.ts';
import { programSchema } from './programs.ts';

const VERSION = /^(0|[1-9]\d*)\.(0|[1-9]\d*)\.(0|[1-9]\d*)(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$/;
const version = z.string().regex(VERSION, 'must look like 1.2.0');

export const pluginIdSchema = z
  .string()
  .max(128)
  .regex(
    /^[a-z][a-z0-9-]*(\.[a-z0-9][a-z0-9_-]*)+$/,
    'must be lower-case and reverse-domain, like com.example.queue',
  );

const contractRef = {
  contract: z
    .string()
    .max(200)
    .regex(/^[^\s#]+$/, 'must be a contract id without spaces or "#"'),
  name: z.string().min(1).max(200).optional(),
};

export const formSchemaSchema = z.looseObject({
  type: z.literal('object').optional(),
  properties: z.record(z.string(), z.looseObject({})).optional(),
  required: z.array(z.string()).optional(),
}) as z.ZodType<FormSchema, FormSchema>;

export const permissionsSchema = z.strictObject({
  network: z.boolean().default(false),
  process: z.boolean().default(false),
  gui: z.boolean().default(false),
  logs: z.boolean().optional(),
  filesystem: z
    .array(z.string().regex(/^(\/|~\/|~$)[^*\0]*$/, 'must be an absolute path or start with ~/, without "*"'))
    .default([]),
});

export const dependenciesSchema = z.strictObject({
  hard: z.array(pluginIdSchema).default([]),
  anyOf: z.array(z.object({ plugin: pluginIdSchema, reason: z.string().optional() })).default([]),
});

/** The contracts that a plugin cannot run without, and that another plugin must export. */
export const contractsSchema = z.array(z.string()).default([]);

/** How a backup treats the plugin's data folder. Without these rules it takes all of it. */
const backupRulesSchema = z.object({
  /** Globs, relative to the data folder, for what is made again or is not worth keeping. */
  skip: z.array(z.string().min(1).max(200)).max(100).default([]),
  /** Phrases for the user about what is taken, and about what is skipped and cannot be made again. */
  holds: z.string().max(200).optional(),
  leftOut: z.string().max(200).optional(),
});

export const manifestSchema = z.object({
  id: pluginIdSchema,
  name: z.string().trim().min(1, 'must not be empty').max(80),
  version,
  entry: z.string().min(1, 'must not be empty'),
  description: z.string().max(1000).default(''),
  // Older consoles ignored these two keys, so a published manifest may hold anything under them.
  icon: z.string().min(1).max(60).optional().catch(undefined),
  category: z.string().trim().min(1).max(60).optional().catch(undefined),
  author: z.string().max(200).optional(),
  homepage: z.url({ protocol: /^https?$/, error: 'must be an http or https URL' }).optional(),
  minWdcVersion: version.optional(),
  maxWdcVersion: version.optional(),
  /** Honoured for bundled plugins only. */
  enabledByDefault: z.boolean().default(false),
  // Older consoles ignored these three keys as well.
  /** Lets the console end the plugin's process while it has nothing to do, and start another for its next call. */
  unloadWhenIdle: z.boolean().optional().catch(undefined),
  /** For a plugin with routine work: the longest time for which it stays unloaded. */
  reloadAfterMinutes: z.number().positive().max(10_080).optional().catch(undefined),
  /** With `unloadWhenIdle`: whether it is loaded when the console starts, or only if its data folder has that file. */
  loadAtStart: z
    .union([z.boolean(), z.object({ ifStored: z.string().min(1) })])
    .optional()
    .catch(undefined),
  permissions: permissionsSchema.prefault({}),
  dependencies: dependenciesSchema.prefault({}),
  settings: formSchemaSchema.optional(),
  programs: z.array(programSchema).max(32).default([]),
  // Older consoles ignored this key too.
  backup: backupRulesSchema.optional().catch(undefined),
  exports: z
    .array(z.object({ ...contractRef, metadata: z.record(z.string(), z.unknown()).default({}) }))
    .default([]),
  imports: z
    .array(
      z.object({
        ...contractRef,
        cardinality: z.enum(['one', 'optional', 'many']).default('one'),
        timeoutMs: z.number().int().min(1).max(3_600_000).default(30_000),
      }),
    )
    .default([]),
});
export type Manifest = z.infer<typeof manifestSchema>;
