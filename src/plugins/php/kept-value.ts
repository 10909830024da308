import { join } from 'node:path';
import { writeDurably } from '../../sdk/index.ts';
import { readText } from './user-file.ts';

/** A value that outlives the plugin's process, which ends whenever it is unloaded. It is a cache: a bad file is none. */
export class KeptValue<T> {
  readonly #path: string;

  constructor(dataDir: string, name: string) {
    this.#path = join(dataDir, `${name}.kept.json`);
  }

  read(parse: (stored: unknown) => T): T | undefined {
    try {
      return parse(JSON.parse(readText(this.#path)));
    } catch {
      return undefined;
    }
  }

  async write(value: T): Promise<void> {
    const text = JSON.stringify(value);
    if (text !== readText(this.#path)) await writeDurably(this.#path, text);
  }
}
