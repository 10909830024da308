import { connect, type Socket } from 'node:net';
import { HOST } from './settings.ts';

const TIMEOUT_MS = 3000;
const CRLF = '\r\n';

type Argument = string | Buffer;

interface Waiter {
  resolve(reply: string): void;
  reject(error: Error): void;
}

/** Redis answered, and the answer was an error. */
export class RedisRefusal extends Error {}

function encode(args: Argument[]): Buffer {
  const parts = args.flatMap((arg) => [`$${Buffer.byteLength(arg)}${CRLF}`, arg, CRLF]);
  return Buffer.concat([`*${args.length}${CRLF}`, ...parts].map((part) => Buffer.from(part)));
}

/** One connection, for commands whose reply is a single string. Once it has failed, every command fails. */
export class RedisClient {
  readonly #socket: Socket;
  readonly #waiting: Waiter[] = [];
  #received = Buffer.alloc(0);
  #failure: Error | undefined;

  constructor(port: number, password: Buffer | undefined) {
    this.#socket = connect({ host: HOST, port, noDelay: true })
      .on('data', (piece: Buffer) => this.#receive(piece))
      .on('error', (error) => this.#fail(error))
      .on('close', () => this.#fail(new Error('the connection was closed')));
    // The running server may need no password yet. If it does and this one is wrong, the next command says so.
    if (password) this.send('AUTH', password).catch(() => {});
  }

  send(...args: Argument[]): Promise<string> {
    if (this.#failure) return Promise.reject(this.#failure);
    const timer = setTimeout(
      () => this.#fail(new Error(`no answer came within ${TIMEOUT_MS / 1000} s`)),
      TIMEOUT_MS,
    );
    return new Promise<string>((resolve, reject) => {
      this.#waiting.push({ resolve, reject });
      this.#socket.write(encode(args));
    }).finally(() => clearTimeout(timer));
  }

  close(): void {
    this.#socket.destroy();
  }

  #receive(piece: Buffer): void {
    this.#received = Buffer.concat([this.#received, piece]);
    while (this.#takeReply());
  }

  /** Returns whether a whole reply had arrived. */
  #takeReply(): boolean {
    const headEnd = this.#received.indexOf(CRLF);
    if (headEnd < 0) return false;
    const head = this.#received.toString('utf8', 0, headEnd);
    const isBulk = /^\$\d+$/.test(head);
    const start = isBulk ? headEnd + CRLF.length : 1;
    const end = isBulk ? start + Number(head.slice(1)) : headEnd;
    if (this.#received.length < end + CRLF.length) return false;

    const text = this.#received.toString('utf8', start, end);
    this.#received = this.#received.subarray(end + CRLF.length);
    if (isBulk || head.startsWith('+')) this.#waiting.shift()?.resolve(text);
    else if (head.startsWith('-')) this.#waiting.shift()?.reject(new RedisRefusal(text));
    else this.#fail(new Error('the answer was not one that Redis gives'));
    return true;
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    for (const waiter of this.#waiting.splice(0)) waiter.reject(this.#failure);
    this.close();
  }
}
