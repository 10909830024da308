import { join } from 'node:path';
import * as z from 'zod';
import { writeDurably } from '../../primitives/durable-file.ts';
import { SerialQueue } from '../../primitives/serial-queue.ts';
import { STATE_FILE } from '../../protocol/home.ts';
import { serviceExitSchema } from '../../protocol/services.ts';
import { readVersioned } from './versioned-file.ts';

const FORMAT = 1;

// Loose, so that fields which a later release adds within this format survive a visit to this one.
const pluginRecord = z.looseObject({
  enabled: z.boolean().optional(),
  /** Only what the user has set. */
  settings: z.record(z.string(), z.unknown()).optional(),
});
const serviceRecord = z.looseObject({
  /** How the user left it. */
  left: z.enum(['running', 'stopped']).optional(),
  /** The binary chosen in the version switcher. */
  binary: z.string().optional(),
  /** How a task's last run ended. */
  lastExit: serviceExitSchema.optional(),
});
const stateSchema = z.looseObject({
  format: z.literal(FORMAT),
  plugins: z.record(z.string(), pluginRecord),
  /** By `<plugin id>/<service id>`. */
  services: z.record(z.string(), serviceRecord),
  /** The URLs and folders that plugins are installed from. */
  catalogs: z.array(z.string()).optional(),
});

export type State = z.infer<typeof stateSchema>;
export type ServiceRecord = z.infer<typeof serviceRecord>;

/** What the user has chosen, in `state.json`. A change is visible only once it is on disk. */
export class StateStore {
  readonly #path: string;
  readonly #writes = new SerialQueue();
  #state: State;
  #next: { changes: ((draft: State) => void)[]; written: Promise<void> } | undefined;

  private constructor(path: string, state: State) {
    this.#path = path;
    this.#state = state;
  }

  static async open(home: string): Promise<StateStore> {
    const path = join(home, STATE_FILE);
    const state = await readVersioned(path, FORMAT, stateSchema);
    return new StateStore(path, state ?? { format: FORMAT, plugins: {}, services: {} });
  }

  get current(): Readonly<State> {
    return this.#state;
  }

  /** Changes that arrive during a write share the next one. */
  update(change: (draft: State) => void): Promise<void> {
    if (!this.#next) {
      const changes: ((draft: State) => void)[] = [];
      this.#next = { changes, written: this.#writes.run(() => this.#write(changes)) };
    }
    this.#next.changes.push(change);
    return this.#next.written;
  }

  async #write(changes: ((draft: State) => void)[]): Promise<void> {
    this.#next = undefined;
    const draft = structuredClone(this.#state);
    for (const change of changes) change(draft);
    if (JSON.stringify(draft) === JSON.stringify(this.#state)) return;
    await writeDurably(this.#path, `${JSON.stringify(draft, null, 2)}\n`);
    this.#state = draft;
  }
}
