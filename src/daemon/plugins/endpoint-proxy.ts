import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { CallId, ResponseHead } from '../../protocol/rpc.ts';
import { untilAborted } from '../flow/deadline.ts';
import type { PluginProcess } from './plugin-process.ts';

const CONNECTION_HEADERS = [
  'connection',
  'keep-alive',
  'transfer-encoding',
  'upgrade',
  'te',
  'trailer',
  'expect',
];
const WITHHELD_FROM_PLUGIN = new Set([...CONNECTION_HEADERS, 'authorization', 'cookie']);
/** Cookies are shared between ports, so one set here would be sent to the user's own dev servers. */
const WITHHELD_FROM_CLIENT = new Set([...CONNECTION_HEADERS, 'set-cookie', 'content-security-policy']);

/** Passes HTTP exchanges to plugins. Each body moves a piece at a time, when its reader asks. */
export class EndpointProxy {
  readonly #uploads = new WeakMap<PluginProcess, Map<CallId, AsyncIterator<Buffer, undefined>>>();

  /** Rejects only while nothing has been sent. Calls `takeOver` just before it begins to write. */
  async forward(
    process: PluginProcess,
    path: string,
    request: IncomingMessage,
    response: ServerResponse,
    left: AbortSignal,
    takeOver: () => void,
  ): Promise<void> {
    const { method = 'GET', headers } = request;
    const hasBody =
      !['GET', 'HEAD'].includes(method) &&
      (Number(headers['content-length']) > 0 || 'transfer-encoding' in headers);
    const call = process.newCallId();
    const uploads = this.#uploads.get(process) ?? new Map<CallId, AsyncIterator<Buffer, undefined>>();
    this.#uploads.set(process, uploads);
    if (hasBody)
      uploads.set(call, request.iterator({ destroyOnReturn: false }) as AsyncIterator<Buffer, undefined>);

    let complete = false;
    try {
      const passed = Object.entries(headers).filter(([name]) => !WITHHELD_FROM_PLUGIN.has(name));
      const head = {
        method,
        path,
        hasBody,
        url: `http://${headers.host}${request.url}`,
        headers: passed.map(([name, value]): [string, string] => [name, String(value)]),
      };
      const answer = await untilAborted(process.rpc.request(call, head), left);
      writeHead(response, answer);
      takeOver();
      if (answer.streamed && method !== 'HEAD') {
        complete = await relay(process, call, response, left);
      } else {
        complete = !answer.streamed;
        response.end(answer.body ?? undefined);
      }
    } finally {
      void discard(uploads.get(call));
      uploads.delete(call);
      if (!complete) process.abort(call);
    }
  }

  async readUpload(process: PluginProcess, call: CallId): Promise<Uint8Array | null> {
    const upload = this.#uploads.get(process)?.get(call);
    if (!upload) throw new Error('The request has ended.');
    return (await upload.next()).value ?? null;
  }
}

/** An upload that nobody reads would block its connection, and closing that could cost the client its answer. */
async function discard(upload: AsyncIterator<Buffer, undefined> | undefined): Promise<void> {
  try {
    while (upload && !(await upload.next()).done);
  } catch {
    // The client has left.
  }
}

function writeHead(response: ServerResponse, { status, headers }: ResponseHead): void {
  for (const [name, value] of headers) if (!WITHHELD_FROM_CLIENT.has(name)) response.setHeader(name, value);
  response.setHeader('content-security-policy', "sandbox; default-src 'none'");
  response.statusCode = status;
}

/** Resolves to whether the whole body was sent. A body that breaks off ends the connection, so that it shows. */
async function relay(
  process: PluginProcess,
  call: CallId,
  response: ServerResponse,
  left: AbortSignal,
): Promise<boolean> {
  const stopListening = process.onEnd(() => response.destroy());
  try {
    response.flushHeaders();
    for (;;) {
      const piece = await untilAborted(process.rpc.readResponse(call), left);
      if (!piece) break;
      if (!response.write(piece)) await once(response, 'drain', { signal: left });
    }
    response.end();
    return true;
  } catch {
    response.destroy();
    return false;
  } finally {
    stopListening();
  }
}
