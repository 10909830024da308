import type { ApiErrorBody } from '../../protocol/errors.ts';
import { signOut, useSession } from './session.ts';

export class ApiError extends Error {
  /** 0 if there was no answer. */
  readonly status: number;
  readonly body: ApiErrorBody;

  constructor(status: number, body: ApiErrorBody) {
    super(body.message);
    this.status = status;
    this.body = body;
  }
}

/** The body of a failed request, if that is what was thrown. */
export const refusalOf = (error: unknown): ApiErrorBody | undefined =>
  error instanceof ApiError ? error.body : undefined;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Sends a request with the token. Resolves to the answer, whatever its status. */
export async function send(path: string, init: RequestInit = {}): Promise<Response> {
  const { token } = useSession.getState();
  const headers = new Headers(init.headers);
  headers.set('authorization', `Bearer ${token}`);
  const response = await fetch(new URL(path, location.origin), { ...init, headers }).catch(() => {
    init.signal?.throwIfAborted();
    const message = 'The console does not answer. Start it with `wdc start`.';
    throw new ApiError(0, { error: 'unreachable', message });
  });
  // A plugin's endpoint may answer 401 for reasons of its own.
  const refused = response.status === 401 && !path.startsWith('/api/plugin/');
  if (refused && token === useSession.getState().token) signOut(true);
  return response;
}

async function bodyOf(response: Response): Promise<unknown> {
  const text = await response.text();
  return text && response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : text;
}

/** Throws unless the request succeeded. A plugin's endpoint may fail with any body. */
export async function succeeded(response: Response): Promise<Response> {
  if (response.ok) return response;
  const body = await bodyOf(response).catch(() => undefined);
  const details = isRecord(body) ? body : {};
  const told = [details['message'], details['error'], body].find((text) => text && typeof text === 'string');
  const message = typeof told === 'string' ? told.slice(0, 2000) : `The answer was ${response.status}.`;
  throw new ApiError(response.status, { error: 'failed', ...details, message });
}

/** A file is sent as it is, and any other body as JSON. */
export async function request<T>(method: string, path: string, body?: unknown, signal?: AbortSignal) {
  const content =
    body === undefined || body instanceof Blob
      ? { body }
      : { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
  return (await bodyOf(await succeeded(await send(path, { method, signal, ...content })))) as T;
}

export const get = <T>(path: string, signal?: AbortSignal) => request<T>('GET', path, undefined, signal);

export const post = <T>(path: string, body?: unknown) => request<T>('POST', path, body);

/** A query string, without the values that are empty. */
export function queryString(values: Record<string, string | number | boolean | undefined>): string {
  const given = Object.entries(values).filter(([, value]) => value || value === 0);
  return `?${new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString()}`;
}
