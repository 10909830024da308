import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  messageOf,
  SerialQueue,
  PhpSettings,
  writeDurably,
  type ConfigProblem,
  type PluginContext,
} from '../../sdk/index.ts';
import { CaBundle } from './ca-bundle.ts';
import { checkIni } from './check-ini.ts';
import { checkPoolLines } from './check-pool.ts';
import {
  ACCEPTED_FILE,
  CUSTOM_FILE,
  GENERATED_FILE,
  generatedIni,
  parseIniValues,
  SCAN_FOLDER,
  type IniValues,
} from './ini.ts';
import { KeptValue } from './kept-value.ts';
import { ACCEPTED_POOL_FILE, POOL_FILE } from './pool.ts';
import { SERVICE, type PhpPluginSettings } from './settings.ts';
import { readText, UserFile } from './user-file.ts';
import { xdebugSettings } from './xdebug.ts';

const CA_SOURCE = "the sites' CA";

/** What every pool runs on. */
export interface SharedConfig {
  /** All that the ini files hold. */
  ini: string;
  /** The user's lines for the pool. */
  poolLines: string;
}

/** Keeps the files that the pools read in step with other plugins and with the user's files. */
export class ConfigFiles {
  readonly caBundle: CaBundle;
  readonly #ctx: PluginContext<PhpPluginSettings>;
  readonly #queue = new SerialQueue();
  readonly #customIni: UserFile;
  readonly #poolLines: UserFile;
  /** By source. */
  #provided: Map<string, IniValues>;
  readonly #keptProvided: KeptValue<[string, IniValues][]>;
  /** By source, so that each is logged once. */
  readonly #problems = new Map<string, string>();

  constructor(ctx: PluginContext<PhpPluginSettings>) {
    this.#ctx = ctx;
    this.#keptProvided = new KeptValue(ctx.dataDir, 'provided');
    this.#provided = new Map(
      this.#keptProvided.read((stored) =>
        (stored as [string, unknown][]).map(([source, values]) => [source, parseIniValues(values)]),
      ),
    );
    this.caBundle = new CaBundle(ctx);
    const userFile = (name: string, copy: string) =>
      new UserFile(join(ctx.dataDir, name), join(ctx.dataDir, copy), async (content) => {
        const fpm = await ctx.supervisor.commandOf(SERVICE);
        return fpm ? this.check(name, content, fpm) : undefined;
      });
    this.#customIni = userFile(CUSTOM_FILE, ACCEPTED_FILE);
    this.#poolLines = userFile(POOL_FILE, ACCEPTED_POOL_FILE);
  }

  /** What is left out of the files, and why. */
  get problems(): string[] {
    return [...this.#problems.values()];
  }

  /** Checks new content for one of the user's files. */
  check(name: string, content: string, fpm: string): Promise<ConfigProblem | undefined> {
    return (name === POOL_FILE ? checkPoolLines : checkIni)(content, fpm, this.#ctx);
  }

  update(): Promise<SharedConfig> {
    return this.#queue.run(async () => {
      const { dataDir } = this.#ctx;
      mkdirSync(join(dataDir, SCAN_FOLDER), { recursive: true });
      await this.#askProviders();
      const generated = generatedIni(this.#provided);
      const path = join(dataDir, GENERATED_FILE);
      if (generated !== readText(path)) await writeDurably(path, generated);
      return {
        ini: generated + (await this.#read(CUSTOM_FILE, this.#customIni)),
        poolLines: await this.#read(POOL_FILE, this.#poolLines),
      };
    });
  }

  async #askProviders(): Promise<void> {
    const answers = [
      this.#ask(CA_SOURCE, () => this.caBundle.update()),
      this.#ask('the Xdebug switch', async () => xdebugSettings(this.#ctx.dataDir)),
      ...this.#ctx.services
        .getManyLazy(PhpSettings)
        .map((provider) => this.#ask(provider.part, () => provider.get().ini())),
    ];
    const provided = new Map(await Promise.all(answers));
    for (const source of this.#provided.keys()) if (!provided.has(source)) this.#problems.delete(source);
    if (!isDeepStrictEqual(provided, this.#provided)) await this.#keptProvided.write([...provided]);
    this.#provided = provided;
  }

  /** A source that fails keeps its last values: without its `sendmail_path`, say, mail would really be sent. */
  async #ask(source: string, ini: () => Promise<unknown>): Promise<[string, IniValues]> {
    try {
      const values = parseIniValues(await ini());
      this.#problems.delete(source);
      return [source, values];
    } catch (error) {
      this.#report(source, `The PHP settings of ${source} were not taken: ${messageOf(error)}`);
      return [source, this.#provided.get(source) ?? {}];
    }
  }

  async #read(name: string, file: UserFile): Promise<string> {
    const { content, problem } = await file.read();
    if (problem) this.#report(name, `PHP keeps the last good version of ${name}: ${problem}`);
    else this.#problems.delete(name);
    return content;
  }

  #report(source: string, problem: string): void {
    if (this.#problems.get(source) !== problem)
      this.#ctx.events.emitLogLine(SERVICE, `WARN ${problem}`, 'stderr');
    this.#problems.set(source, problem);
  }
}
