import { createHmac, timingSafeEqual } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeDurably } from '../../protocol/durable-file.ts';
import { newToken, PORT_FILE, TOKEN_FILE } from '../../protocol/home.ts';
import { SerialQueue } from '../flow/serial-queue.ts';

export function sameSecret(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** The API token, and the file that tells clients where the daemon is. */
export class Credentials {
  readonly #home: string;
  readonly #writes = new SerialQueue();
  #token: string;
  #port: number | undefined;

  private constructor(home: string, token: string) {
    this.#home = home;
    this.#token = token;
  }

  static async open(home: string): Promise<Credentials> {
    const stored = (await readFile(join(home, TOKEN_FILE), 'utf8').catch(() => '')).trim();
    const credentials = new Credentials(home, stored);
    if (!/^[\w-]{32,}$/.test(stored)) await credentials.rotate();
    return credentials;
  }

  get token(): string {
    return this.#token;
  }

  /** A secret for one purpose. It does not reveal the token, and changes with it. */
  derive(purpose: string): string {
    return createHmac('sha256', this.#token).update(purpose).digest('base64url');
  }

  announce(port: number): Promise<void> {
    this.#port = port;
    return this.#writes.run(() => this.#writeAddress());
  }

  rotate(): Promise<string> {
    return this.#writes.run(async () => {
      const token = newToken();
      await writeDurably(join(this.#home, TOKEN_FILE), `${token}\n`);
      this.#token = token;
      await this.#writeAddress();
      return token;
    });
  }

  async #writeAddress(): Promise<void> {
    if (this.#port) await writeDurably(join(this.#home, PORT_FILE), `${this.#port}\n${this.#token}\n`);
  }
}
