import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { ServedSite } from '../../protocol/site-contracts.ts';
import type { PluginContext } from '../context.ts';
import type { ConfigProblem } from '../events.ts';
import { LOG_FOLDER, RUN_FOLDER, type ServerDialect } from './dialect.ts';
import type { WebServerSettings } from './ports.ts';
import type { Screened } from './site-screen.ts';

const CHECK_TIMEOUT_MS = 15_000;
/** Beside the real config, since servers resolve paths from there. */
const TRIAL_FILE = '.trial.conf';
const TRIAL_CUSTOM_FILE = `${RUN_FOLDER}/trial-custom.conf`;

/** What a config depends on besides its sites. */
export interface Basis extends WebServerSettings {
  command: string;
  customText: string;
}

/** Runs a server's own checker on trial configs. Calls must not overlap. */
export class ConfigChecker {
  readonly #ctx: Pick<PluginContext, 'dataDir' | 'runner'>;
  readonly #dialect: ServerDialect;
  /** Of the last sorting: by site, why it was refused, or `undefined` if it was not. */
  #last: { basis: string; verdicts: Map<string, string | undefined> } | undefined;

  constructor(ctx: Pick<PluginContext, 'dataDir' | 'runner'>, dialect: ServerDialect) {
    this.#ctx = ctx;
    this.#dialect = dialect;
  }

  /** Has every site checked anew next time. */
  forget(): void {
    this.#last = undefined;
  }

  async check(
    sites: readonly ServedSite[],
    { customText, ...basis }: Basis,
  ): Promise<ConfigProblem | undefined> {
    const { dataDir, runner } = this.#ctx;
    const dialect = this.#dialect;
    const custom = { text: customText, file: TRIAL_CUSTOM_FILE };
    for (const folder of [LOG_FOLDER, RUN_FOLDER]) await mkdir(join(dataDir, folder), { recursive: true });
    await writeFile(join(dataDir, custom.file), includable(customText));
    await writeFile(
      join(dataDir, TRIAL_FILE),
      dialect.render({ ...basis, sites, custom, marker: 'trial', isTrial: true }),
    );

    const { env } = dialect.service;
    const wrapper = dialect.checkWrapper ?? dialect.service.wrapper ?? [];
    const [program, ...args] = [...wrapper, basis.command, ...dialect.checkArgs(TRIAL_FILE)];
    const signal = AbortSignal.timeout(CHECK_TIMEOUT_MS);
    const { code, stdout, stderr } = await runner.run(program!, args, { cwd: dataDir, env, signal });
    if (code === 0) return undefined;
    return dialect.readProblem(
      `${stdout}${stderr}`.trim() || `${basis.command} failed without a word`,
      custom.file,
    );
  }

  /**
   * Throws if the config is bad even without sites. Sites do not depend on each other, so only those that have
   * changed are checked, which keeps one change among hundreds of sites quick.
   */
  async sort(sites: readonly ServedSite[], basis: Basis): Promise<Screened> {
    const keyOf = (site: ServedSite) => JSON.stringify(site);
    const known = this.#last?.basis === JSON.stringify(basis) ? this.#last.verdicts : undefined;
    const fresh = sites.filter((site) => !known?.has(keyOf(site)));
    const isSame = fresh.length === 0 && known?.size === sites.length;
    const faults = isSame ? undefined : await this.#findFaults(fresh, basis);

    const verdicts = new Map<string, string | undefined>();
    const screened: Screened = { accepted: [], refused: [] };
    for (const site of sites) {
      const message = faults?.get(site) ?? known?.get(keyOf(site));
      verdicts.set(keyOf(site), message);
      if (message) screened.refused.push({ domain: site.domain, message });
      else screened.accepted.push(site);
    }
    this.#last = { basis: JSON.stringify(basis), verdicts };
    return screened;
  }

  async #findFaults(sites: readonly ServedSite[], basis: Basis): Promise<Map<ServedSite, string>> {
    const { service, customFile } = this.#dialect;
    const faults = new Map<ServedSite, string>();
    const first = await this.check(sites, basis);
    if (!first) return faults;
    const general = sites.length > 0 ? await this.check([], basis) : first;
    if (general) {
      const where = general.line ? `line ${general.line} of ${customFile.name}` : 'its config';
      throw new Error(
        `${where} was refused: ${general.message}. Correct it on ${service.displayName}'s page.`,
      );
    }

    const bisect = async (
      suspects: readonly ServedSite[],
      problem: ConfigProblem | undefined,
    ): Promise<void> => {
      if (!problem) return;
      if (suspects.length === 1) {
        faults.set(suspects[0]!, `${service.displayName} refused its config: ${problem.message}`);
        return;
      }
      const middle = suspects.length >> 1;
      for (const half of [suspects.slice(0, middle), suspects.slice(middle)])
        await bisect(half, await this.check(half, basis));
    };
    await bisect(sites, first);
    return faults;
  }
}

/** Some servers refuse to include an empty file. */
export const includable = (text: string): string => (text.trim() ? text : '# Empty.\n');
