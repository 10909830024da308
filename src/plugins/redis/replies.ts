const CRLF = '\r\n';
const NOT_REDIS = 'the answer was not one that Redis gives';
const LONGEST_HEAD = 65_536;

/** Redis answered, and the answer was an error. */
export class RedisRefusal extends Error {}

export type Reply = Buffer | number | null | RedisRefusal | Reply[];

export function bytesIn(reply: Reply | undefined): Buffer {
  if (Buffer.isBuffer(reply)) return reply;
  throw new Error(NOT_REDIS);
}

export function listIn(reply: Reply | undefined): Reply[] {
  if (Array.isArray(reply)) return reply;
  throw new Error(NOT_REDIS);
}

/** Pauses whenever it needs more bytes. */
type Reading<T> = Generator<void, T, void>;

/** Turns the bytes of a connection into replies, in the protocol's second version. */
export class ReplyReader {
  longestString = Infinity;
  #unread: Buffer = Buffer.alloc(0);
  #current: Reading<Reply> | undefined;

  /** The replies that this piece completes. Throws if the bytes are not Redis's. */
  *read(piece: Buffer): Generator<Reply> {
    this.#unread = Buffer.concat([this.#unread, piece]);
    for (;;) {
      const step = (this.#current ??= this.#reply()).next();
      if (!step.done) return;
      this.#current = undefined;
      yield step.value;
    }
  }

  *#reply(): Reading<Reply> {
    const head = yield* this.#line();
    const [kind, rest] = [head.charAt(0), head.slice(1)];
    if (kind === '+') return Buffer.from(rest);
    if (kind === '-') return new RedisRefusal(rest);
    if (!/^[:$*]-?\d+$/.test(head)) throw new Error(NOT_REDIS);
    const count = Number(rest);
    if (kind === ':') return count;
    if (count < 0) return null;
    if (kind === '$') return yield* this.#string(count);
    const items: Reply[] = [];
    while (items.length < count) items.push(yield* this.#reply());
    return items;
  }

  *#line(): Reading<string> {
    while (!this.#unread.includes(CRLF)) {
      if (this.#unread.length > LONGEST_HEAD) throw new Error(NOT_REDIS);
      yield;
    }
    const line = this.#take(this.#unread.indexOf(CRLF) + CRLF.length);
    return line.toString('utf8', 0, line.length - CRLF.length);
  }

  *#string(length: number): Reading<Buffer> {
    const kept = Buffer.alloc(Math.min(length, this.longestString));
    for (let done = 0; done < length;) {
      while (this.#unread.length === 0) yield;
      const piece = this.#take(length - done);
      if (done < kept.length) piece.copy(kept, done);
      done += piece.length;
    }
    yield* this.#line();
    return kept;
  }

  #take(most: number): Buffer {
    const taken = this.#unread.subarray(0, most);
    this.#unread = this.#unread.subarray(taken.length);
    return taken;
  }
}
