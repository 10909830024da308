import { Results } from '../../sdk/index.ts';
import type { Problems } from './command.ts';

/** The message repeats the problems, for clients that show no fields. */
export const badFields = (problems: Problems): Response =>
  Results.badRequest(Object.values(problems).join(' '), problems);

export function nameTaken(why: string): Response {
  const message = `${why} Choose another name.`;
  return Results.error(409, 'name-taken', message, { id: message });
}
