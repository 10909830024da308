import * as z from 'zod';
import { progressSchema, validationSchema } from './events.ts';
import { metricKeySchema } from './metrics.ts';

const serviceId = z.string();

/** What a plugin reports through `ctx.events`. */
export const pluginEventSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('log'), serviceId, stream: z.enum(['stdout', 'stderr']), line: z.string() }),
  z.object({
    type: z.literal('metrics'),
    serviceId,
    values: z
      .record(metricKeySchema, z.number().optional())
      .refine((all) => Object.keys(all).length <= 34, 'has more than 32 custom values'),
  }),
  z.object({ type: z.literal('paused'), serviceId }),
  z.object({
    type: z.literal('state'),
    serviceId,
    state: z.enum(['running', 'stopped', 'crashed']),
    error: z.string().optional(),
  }),
  validationSchema.extend({ type: z.literal('validation') }),
  progressSchema.extend({ type: z.literal('progress') }),
  z.object({ type: z.literal('data') }),
  z.object({
    type: z.literal('custom'),
    name: z.string().min(1).max(100),
    data: z
      .json()
      .optional()
      .refine((data) => JSON.stringify(data ?? null).length <= 65_536, 'is larger than 64 kB'),
  }),
]);
