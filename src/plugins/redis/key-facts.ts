import type { RedisClient } from './client.ts';
import { idOf } from './key-ids.ts';
import { shortLineOf } from './key-text.ts';
import { RedisRefusal } from './replies.ts';

const SHOWN_NAME_BYTES = 200;

const LENGTH_COMMANDS: Record<string, string> = {
  string: 'STRLEN',
  list: 'LLEN',
  set: 'SCARD',
  zset: 'ZCARD',
  hash: 'HLEN',
  stream: 'XLEN',
};

export interface KeyFacts {
  id: string;
  name: string;
  type: string;
  /** `null` if it never expires. */
  ttlSeconds: number | null;
  /** The bytes of a string, or the entries of any other type. */
  length: number | null;
  memoryBytes: number | null;
}

/** `null` also if Redis refuses, as when the key has just changed its type, or the user has banned the command. */
async function measure(client: RedisClient, ...command: (string | Buffer)[]): Promise<number | null> {
  const reply = await client.ask(...command).catch((error: unknown) => {
    if (error instanceof RedisRefusal) return null;
    throw error;
  });
  return typeof reply === 'number' && reply >= 0 ? reply : null;
}

/** `undefined` if there is no such key. */
export async function factsOf(client: RedisClient, db: number, key: Buffer): Promise<KeyFacts | undefined> {
  const type = await client.send('TYPE', key);
  if (type === 'none') return undefined;
  const lengthCommand = LENGTH_COMMANDS[type];
  const [ttlSeconds, memoryBytes, length] = await Promise.all([
    measure(client, 'TTL', key),
    measure(client, 'MEMORY', 'USAGE', key),
    lengthCommand ? measure(client, lengthCommand, key) : null,
  ]);
  return {
    id: idOf(db, key),
    name: shortLineOf(key, SHOWN_NAME_BYTES),
    type,
    ttlSeconds,
    length,
    memoryBytes,
  };
}
