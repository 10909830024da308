import { z } from 'zod';

export const apiErrorSchema = z.object({
  /** A stable code such as `port-in-use`. */
  error: z.string(),
  /** The cause and the remedy. */
  message: z.string(),
  /** A message per input field at fault. */
  fields: z.record(z.string(), z.string()).optional(),
  /** The plugins that `?cascade=true` would switch as well. */
  plugins: z.array(z.string()).optional(),
  /** The line of a config file at fault. */
  line: z.number().optional(),
});
export type ApiErrorBody = z.infer<typeof apiErrorSchema>;
