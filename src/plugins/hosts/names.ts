import type { SiteInfo } from '../../sdk/index.ts';

export interface SiteName {
  name: string;
  domain: string;
  isWildcard: boolean;
}

/** The names of enabled sites that browsers do not resolve by themselves. */
export const namesOf = (sites: readonly SiteInfo[]): SiteName[] =>
  sites
    .filter(({ enabled }) => enabled)
    .flatMap(({ domain, aliases }) =>
      [domain, ...aliases].map((name) => ({ name, domain, isWildcard: name.startsWith('*.') })),
    )
    .filter(({ name }) => !/(^|\.)localhost$/.test(name));
