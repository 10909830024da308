import { createHmac, timingSafeEqual } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically, writeDurably } from '../../primitives/durable-file.ts';
import { newToken, PORT_FILE, STARTING_FILE, TOKEN_FILE } from '../../protocol/home.ts';
import { codeOf } from '../../primitives/errors.ts';
import { SerialQueue } from '../../primitives/serial-queue.ts';

export function sameSecret(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** The API token, and the file that tells clients where the daemon is. */
export class Credentials {
  readonly #home: string;
  readonly #writes = new SerialQueue();
  #token: string;
  #announced: { port: number; file: string } | undefined;

  private constructor(home: string, token: string) {
    this.#home = home;
    this.#token = token;
  }

  static async open(home: string): Promise<Credentials> {
    const path = join(home, TOKEN_FILE);
    const bytes = await readFile(path).catch((error: unknown) =>
      codeOf(error) === 'ENOENT' ? Buffer.alloc(0) : undefined,
    );
    const stored = bytes?.toString().trim();
    if (stored === undefined || !/^([\w-]{32,})?$/.test(stored))
      throw new Error(
        `${path} holds no token of this console, and was left as it is. Move it away to get a new one.`,
      );
    const credentials = new Credentials(home, stored);
    if (!stored) await credentials.rotate();
    return credentials;
  }

  get token(): string {
    return this.#token;
  }

  /** A secret for one purpose. It does not reveal the token, and changes with it. */
  derive(purpose: string): string {
    return createHmac('sha256', this.#token).update(purpose).digest('base64url');
  }

  announce(port: number, stage: 'starting' | 'ready'): Promise<void> {
    return this.#writes.run(async () => {
      this.#announced = { port, file: stage === 'ready' ? PORT_FILE : STARTING_FILE };
      await this.#writeAddress();
      if (stage === 'ready') await rm(join(this.#home, STARTING_FILE), { force: true });
    });
  }

  /** Waits for a write that is under way, which would otherwise outlast the clean-up of the home folder. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#writes.run(() => {});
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
    if (!this.#announced) return;
    const { port, file } = this.#announced;
    await writeAtomically(join(this.#home, file), `${port}\n${this.#token}\n`);
  }
}
