import type { Site } from '../../protocol/sites.ts';

/** Why a project takes no request. After `failed` it needs a `wdc up`, and after `wake-failed` only another request. */
export type Closure = 'starting' | 'sleeping' | 'stopped' | 'missing' | 'failed' | 'wake-failed';

/** One request to a project whose sites lead to the stand-in. */
export interface Visit {
  /** A `probe` neither wakes the project nor waits for it. A `waiting-page` does not try a failed wake again. */
  cause: 'request' | 'navigation' | 'waiting-page' | 'probe';
  /** The port from which the client has connected to the front door, if that is known. */
  clientPort: number | undefined;
  /** How long it may be held. */
  patienceMs: number | undefined;
}

export interface ServerPorts {
  httpPort: number;
  httpsPort: number;
}

/** A project, as its sites see it. */
export interface SiteGate {
  readonly isAsleep: boolean;
  /** Whether a site's requests may go straight to the app. */
  isOpen(site: Site): boolean;
  /** Wakes the project if need be. Resolves to nothing once the request can go on, or else to why it cannot. */
  admit(site: Site, visit: Visit): Promise<Closure | undefined>;
  /** Resolves once a site's own server has its latest settings, or to nothing if it did not take them. */
  serverPorts(site: Site): Promise<ServerPorts | undefined>;
  /** A web server has answered a request to one of its sites. */
  noteRequest(): void;
  /** That of the FPM pool which has its variables, if it has one. */
  phpSocket(): string | undefined;
}

/** A site as it is served. A project's has an FPM pool of its own, and its requests may be held. */
export type RoutedSite = Site & { phpSocket?: string; isHeld?: boolean; projectId?: string };

export interface ProjectSiteGroup {
  sites: readonly Site[];
  gate: SiteGate;
}

/** The sites that belong to projects. Each project stores its own, so they are not in `sites.json`. */
export class ProjectSiteList {
  readonly #groups = new Map<string, ProjectSiteGroup>();
  readonly #owners = new Map<string, string>();
  #sites: readonly Site[] = [];

  get sites(): readonly Site[] {
    return this.#sites;
  }

  /** Returns whether that has changed anything. */
  set(projectId: string, group: ProjectSiteGroup | undefined): boolean {
    const before = this.#groups.get(projectId)?.sites ?? [];
    for (const { domain } of before) this.#owners.delete(domain);
    for (const { domain } of group?.sites ?? []) this.#owners.set(domain, projectId);
    if (group) this.#groups.set(projectId, group);
    else this.#groups.delete(projectId);
    this.#sites = [...this.#groups.values()].flatMap(({ sites }) => sites);
    return JSON.stringify(before) !== JSON.stringify(group?.sites ?? []);
  }

  projectIdOf(domain: string): string | undefined {
    return this.#owners.get(domain);
  }

  gateOf(domain: string): SiteGate | undefined {
    return this.#groups.get(this.#owners.get(domain) ?? '')?.gate;
  }
}
