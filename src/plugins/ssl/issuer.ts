import {
  SerialQueue,
  SiteDirectory,
  type Certificates,
  type PluginContext,
  type SiteInfo,
} from '../../sdk/index.ts';
import { Authority } from './authority.ts';
import type { Reading } from './pem-files.ts';
import { SiteCertificates, type Issued } from './site-certificates.ts';

export interface SiteStanding {
  site: SiteInfo;
  reading: Reading<Issued>;
  isDue: boolean;
}

/** Joins the CA, the certificates and the sites. A refresh leads to `issue`, so none is awaited within a turn. */
export class Issuer {
  readonly authority: Authority;
  readonly #ctx: PluginContext;
  readonly #certificates: SiteCertificates;
  readonly #turns = new SerialQueue();
  #hasFailed = false;

  constructor(ctx: PluginContext) {
    this.#ctx = ctx;
    this.authority = new Authority(ctx.dataDir);
    this.#certificates = new SiteCertificates(ctx, this.authority);
  }

  issue(nameLists: string[][]): ReturnType<Certificates['issue']> {
    return this.#turns.run(async () => {
      const answers = await this.#certificates.issue(nameLists);
      this.#hasFailed = answers.some((answer) => 'error' in answer);
      return answers;
    });
  }

  /** Of each HTTPS site. */
  async standings(): Promise<SiteStanding[]> {
    const all = await this.#ctx.services.get(SiteDirectory).list();
    const sites = all.filter(({ sslEnabled }) => sslEnabled);
    return this.#certificates
      .inspect(sites.map(({ domain, aliases }) => [domain, ...aliases]))
      .map((reading, n) => ({ site: sites[n]!, reading, isDue: this.#certificates.isDue(reading) }));
  }

  /** Renews and repairs what needs it, and has the servers load the result. */
  async maintain(): Promise<void> {
    const standings = await this.standings();
    await this.#turns.run(() => this.#certificates.removeExpired(standings.map(({ site }) => site.domain)));
    const isNeeded = this.#hasFailed || standings.some(({ isDue }) => isDue);
    if (isNeeded && this.authority.signer().value) await this.#refreshSites();
  }

  async replaceAuthority(): Promise<void> {
    await this.#turns.run(() => this.authority.replace());
    this.#ctx.logger.warn('The CA was replaced.');
    await this.#refreshSites();
  }

  async #refreshSites(): Promise<void> {
    this.#hasFailed = false;
    await this.#ctx.services.get(SiteDirectory).refresh();
    this.#ctx.events.emitDataChanged();
  }
}
