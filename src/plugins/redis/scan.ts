import type { RedisClient } from './client.ts';
import { bytesIn, listIn } from './replies.ts';

/** Redis serves nobody else during a step, and one of this size takes it about a millisecond. */
const LARGEST_STEP = 1000;
/** How many keys one page looks through before it lets the user decide whether to go on. */
const KEYS_PER_PAGE = 250_000;

interface Scanned {
  keys: Buffer[];
  /** `0` at the end. */
  cursor: string;
}

export async function scanOnce(
  client: RedisClient,
  from: string,
  pattern: Buffer,
  count: number,
): Promise<Scanned> {
  const [cursor, keys] = listIn(await client.ask('SCAN', from, 'MATCH', pattern, 'COUNT', String(count)));
  return { cursor: bytesIn(cursor).toString(), keys: listIn(keys).map(bytesIn) };
}

/** About `limit` keys. A cursor cannot point into the middle of a step, so none of a step's keys is left out. */
export async function scanPage(
  client: RedisClient,
  from: string,
  pattern: Buffer,
  limit: number,
): Promise<Scanned> {
  const found = new Map<string, Buffer>();
  let [cursor, looked] = [from, 0];
  do {
    // Half of what the rate of matches so far suggests, so that the page is seldom overfilled.
    const keysPerMatch = Math.max(1, looked / (found.size + 1) / 2);
    const count = Math.min(LARGEST_STEP, Math.ceil((limit - found.size) * keysPerMatch));
    const step = await scanOnce(client, cursor, pattern, count);
    for (const key of step.keys) found.set(key.toString('latin1'), key);
    cursor = step.cursor;
    looked += count;
  } while (cursor !== '0' && found.size < limit && looked < KEYS_PER_PAGE);
  return { cursor, keys: [...found.values()].toSorted((a, b) => a.compare(b)) };
}
