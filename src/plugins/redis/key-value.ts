import { isUtf8 } from 'node:buffer';
import type { RedisClient } from './client.ts';
import type { KeyFacts } from './key-facts.ts';
import { beginningOf, quoted, shortLineOf } from './key-text.ts';
import { bytesIn, listIn, type Reply } from './replies.ts';

const STRING_BYTES = 65_536;
const ENTRIES = 100;
const ENTRY_BYTES = 1024;
const FIELDS_PER_STREAM_ENTRY = 20;

interface ValueView {
  text: string;
  note?: string;
}

const show = (reply: Reply | undefined): string => shortLineOf(bytesIn(reply), ENTRY_BYTES);

const pairsOf = (items: Reply[]): string[] =>
  items.flatMap((item, n) => (n % 2 === 0 ? `${show(item)}: ${show(items[n + 1])}` : []));

/** A step of a scan may be empty, even if there is more. */
async function scanItems(
  client: RedisClient,
  command: string,
  key: Buffer,
  wanted: number,
): Promise<Reply[]> {
  let [cursor, items]: [string, Reply[]] = ['0', []];
  do {
    const [next, more] = listIn(await client.ask(command, key, cursor, 'COUNT', String(ENTRIES)));
    cursor = bytesIn(next).toString();
    items = items.concat(listIn(more));
  } while (cursor !== '0' && items.length < wanted);
  return items.slice(0, wanted);
}

function streamLine(entry: Reply): string {
  const [id, fields] = listIn(entry);
  const pairs = pairsOf(listIn(fields));
  const more = pairs.length > FIELDS_PER_STREAM_ENTRY ? ['…'] : [];
  return [show(id), ...pairs.slice(0, FIELDS_PER_STREAM_ENTRY), ...more].join('\n  ');
}

async function entriesOf(client: RedisClient, key: Buffer, type: string): Promise<string[] | undefined> {
  const list = async (command: string, ...args: string[]) => listIn(await client.ask(command, key, ...args));
  const last = String(ENTRIES - 1);
  switch (type) {
    case 'list':
      return (await list('LRANGE', '0', last)).map((item, n) => `${n}: ${show(item)}`);
    case 'set':
      return (await scanItems(client, 'SSCAN', key, ENTRIES)).map(show).toSorted();
    case 'hash':
      return pairsOf(await scanItems(client, 'HSCAN', key, 2 * ENTRIES)).toSorted();
    case 'zset':
      return pairsOf(await list('ZRANGE', '0', last, 'WITHSCORES'));
    case 'stream':
      return (await list('XRANGE', '-', '+', 'COUNT', String(ENTRIES))).map(streamLine);
    default:
      return undefined;
  }
}

async function stringView(client: RedisClient, key: Buffer): Promise<ValueView> {
  const read = bytesIn(await client.ask('GETRANGE', key, '0', String(STRING_BYTES)));
  const bytes = beginningOf(read, STRING_BYTES);
  const isText = isUtf8(bytes) && !/[^\P{Cc}\t\r\n]/u.test(bytes.toString());
  const notes = [
    read.length > STRING_BYTES && `Only its first ${STRING_BYTES / 1024} kB are shown.`,
    !isText && 'It is not plain text, so it is quoted as in redis-cli.',
  ];
  return {
    text: isText ? bytes.toString() : quoted(bytes),
    note: notes.filter(Boolean).join(' ') || undefined,
  };
}

/** The beginning of a key's value, however large that is. */
export async function valueView(
  client: RedisClient,
  key: Buffer,
  { type, length }: KeyFacts,
): Promise<ValueView> {
  if (type === 'string') return stringView(client, key);
  client.cutStringsAt(ENTRY_BYTES + 1);
  const entries = await entriesOf(client, key, type);
  if (!entries) return { text: '', note: `A value of the type ${type} cannot be shown. Use redis-cli.` };
  const isCut = length !== null && length > entries.length;
  return {
    text: entries.join('\n'),
    note: isCut ? `${entries.length} of its ${length.toLocaleString('en')} entries are shown.` : undefined,
  };
}
