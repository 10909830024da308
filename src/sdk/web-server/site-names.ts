import type { ServedSite } from '../../protocol/site-contracts.ts';

/** Finds the site that answers to a host name. */
export class SiteNames {
  readonly #sites: Map<string, ServedSite>;

  constructor(sites: readonly ServedSite[] = []) {
    this.#sites = new Map(
      sites.flatMap((site) => [site.domain, ...site.aliases].map((name) => [name, site] as const)),
    );
  }

  /** Takes a `Host` header as it was sent. An exact name wins, and then the longest wildcard. */
  find(host = ''): ServedSite | undefined {
    const name = host.toLowerCase().replace(/\.?(:\d*)?$/, '');
    let site = this.#sites.get(name);
    for (let dot = name.indexOf('.', 1); !site && dot > 0; dot = name.indexOf('.', dot + 1))
      site = this.#sites.get(`*${name.slice(dot)}`);
    return site;
  }
}
