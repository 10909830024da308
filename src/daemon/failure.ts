import type * as z from 'zod';
import type { ApiErrorBody } from '../protocol/errors.ts';

type Details = Omit<ApiErrorBody, 'error' | 'message'>;

/** A failure that the user can act on. It reaches an HTTP client with this status and code. */
export class Failure extends Error {
  readonly status: number;
  readonly code: string;
  readonly details: Details;

  constructor(status: number, code: string, message: string, details: Details = {}) {
    super(message);
    this.status = status;
    this.code = code;
    this.details = details;
  }
}

/** `permissions.filesystem[0]` */
export function formatPath(path: readonly PropertyKey[]): string {
  return path
    .map((step, n) => (typeof step === 'number' ? `[${step}]` : `${n > 0 ? '.' : ''}${String(step)}`))
    .join('');
}

/** Parses outside data, or throws a message that names the field at fault. Compiling the schema pays only for a stream of data. */
export function parseOrFail<T>(
  schema: z.ZodType<T>,
  value: unknown,
  what: string,
  { compile = false } = {},
): T {
  const result = schema.safeParse(value, { jitless: !compile });
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0]!;
  throw new Failure(
    400,
    'invalid',
    `${what}: ${path.length > 0 ? `\`${formatPath(path)}\` ` : ''}${message}.`,
  );
}

export const sentence = (text: string): string => (/[.!?]$/.test(text) ? text : `${text}.`);

export const listOf = (
  items: readonly string[],
  type: 'conjunction' | 'disjunction' = 'conjunction',
): string =>
  items.length < 2
    ? items.join('')
    : `${items.slice(0, -1).join(', ')} ${type === 'conjunction' ? 'and' : 'or'} ${items.at(-1)}`;
