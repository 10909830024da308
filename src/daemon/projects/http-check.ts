import { request } from 'node:http';
import { UNSAMPLED_TRACEPARENT } from '../../primitives/unsampled-trace.ts';
import { READY_CHECK_AGENT } from '../../protocol/site-contracts.ts';

export interface HttpCheck {
  method: 'GET' | 'HEAD';
  port: number;
  /** The Host header. */
  host: string;
  path: string;
}

export interface HttpAnswer {
  status: number;
  /** Where it redirects to. */
  location: string | undefined;
}

function ask(
  address: string,
  { method, port, host, path }: HttpCheck,
  signal: AbortSignal,
): Promise<HttpAnswer> {
  return new Promise((resolve, reject) => {
    const headers = {
      host,
      accept: 'text/html,*/*',
      'user-agent': READY_CHECK_AGENT,
      traceparent: UNSAMPLED_TRACEPARENT,
    };
    const options = {
      host: address,
      port,
      method,
      path,
      headers,
      signal,
      agent: false,
      maxHeaderSize: 64 * 1024,
    };
    request(options, (response) => {
      response.destroy();
      resolve({ status: response.statusCode ?? 0, location: response.headers.location });
    })
      .on('error', reject)
      .end();
  });
}

/** What a loopback port answers, or nothing if it does not. */
function answerTo(check: HttpCheck, signal: AbortSignal): Promise<HttpAnswer | undefined> {
  return ask('127.0.0.1', check, signal)
    .catch(() => ask('::1', check, signal))
    .catch(() => undefined);
}

const RECHECK_MS = 100;

/** Gives up once the app is found elsewhere, since the port that was asked may never answer. */
export async function answerWhile(
  isRightPlace: () => boolean,
  check: HttpCheck,
  signal: AbortSignal,
): Promise<HttpAnswer | undefined> {
  const moved = new AbortController();
  const timer = setInterval(() => isRightPlace() || moved.abort(), RECHECK_MS);
  try {
    return await answerTo(check, AbortSignal.any([signal, moved.signal]));
  } finally {
    clearInterval(timer);
  }
}
