import { createHash } from 'node:crypto';
import type { RedisClient } from './client.ts';
import { literalPattern } from './key-text.ts';
import { scanOnce } from './scan.ts';

/** An id goes into addresses, which cannot hold a key of any length. */
const SPELLED_BYTES = 600;
const ID = /^(\d{1,9})-([\w-]*)(?:\.([\w-]{43}))?$/;

export interface KeyId {
  db: number;
  /** The whole key, unless there is a digest. */
  start: Buffer;
  digest: string | undefined;
}

const digestOf = (key: Buffer): string => createHash('sha256').update(key).digest('base64url');

export function idOf(db: number, key: Buffer): string {
  const id = `${db}-${key.toString('base64url', 0, SPELLED_BYTES)}`;
  return key.length > SPELLED_BYTES ? `${id}.${digestOf(key)}` : id;
}

export function parseId(id: string): KeyId | undefined {
  const [, db, spelled = '', digest] = ID.exec(id) ?? [];
  const start = Buffer.from(spelled, 'base64url');
  // Decoding passes over stray bits, and a mistyped id must not stand for some other key.
  return db && start.toString('base64url') === spelled ? { db: Number(db), start, digest } : undefined;
}

/** A long key is looked for among those that start like it. */
export async function keyOf(client: RedisClient, { start, digest }: KeyId): Promise<Buffer | undefined> {
  if (!digest) return start;
  let cursor = '0';
  do {
    const step = await scanOnce(client, cursor, literalPattern('', start, '*'), 1000);
    const key = step.keys.find((each) => digestOf(each) === digest);
    if (key) return key;
    cursor = step.cursor;
  } while (cursor !== '0');
  return undefined;
}
