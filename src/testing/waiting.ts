import { once } from 'node:events';
import { createServer } from 'node:net';

const POLL_MS = 20;

/** Polls until `check` gives something truthy, and resolves to that. `what` is for the error when time runs out. */
export async function until<T>(
  check: () => T | Promise<T>,
  what = String(check),
  timeoutMs = 30_000,
): Promise<NonNullable<T>> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Timed out waiting for: ${what}`);
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

/** A free port below the range that the system hands out, so that no outgoing connection takes it meanwhile. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = 12_000 + Math.floor(Math.random() * 20_000);
    const server = createServer().listen(port, '127.0.0.1');
    if (await once(server, 'listening').catch(() => undefined)) {
      await once(server.close(), 'close');
      return port;
    }
  }
}
