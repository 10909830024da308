import { existsSync } from 'node:fs';
import type { PhpRuntime, SiteActivity } from '../../protocol/site-contracts.ts';
import type { Site, SiteChange, SiteInfo, SiteOptions } from '../../protocol/sites.ts';
import type { ActivityLog } from '../activity/activity-log.ts';
import type { EventHub } from '../events/event-hub.ts';
import { Failure } from '../failure.ts';
import { SerialQueue } from '../../primitives/serial-queue.ts';
import type { PluginExports, Provider } from '../plugins/plugin-exports.ts';
import type { Supervisor } from '../services/supervisor.ts';
import type { Home } from '../store/home-lock.ts';
import type { ProjectSiteGroup, ProjectSiteList, ServerPorts } from './project-site-list.ts';
import { SiteProviders } from './providers.ts';
import { notServing, serve, unserved, type Outcome, type Serving } from './serving.ts';
import type { SiteRouter } from './site-router.ts';
import { siteFrom, type Surroundings } from './site-rules.ts';
import type { SiteStore } from './site-store.ts';
import type { Upstreams } from './upstreams.ts';
import { usesPhp } from './web-root.ts';

const MAX_SITES = 2000;
const NEEDS_HOSTS_ENTRY =
  'Browsers find a name outside .localhost only through the hosts file or your DNS, and no enabled plugin keeps the hosts file.';

interface Dependencies {
  home: Home;
  store: SiteStore;
  ofProjects: ProjectSiteList;
  router: SiteRouter;
  exports: PluginExports;
  supervisor: Supervisor;
  hub: EventHub;
  activity: ActivityLog;
}

/** Keeps the web servers in step with the stored sites. Changes run one at a time. */
export class Sites {
  readonly #dependencies: Dependencies;
  readonly #providers: SiteProviders;
  readonly #changes = new SerialQueue();
  /** What each listener was last told. */
  readonly #told = new WeakMap<Provider, string>();
  readonly #stopFollowing: () => void;
  #serving = notServing();
  /** Whether the front door was open when the sites were last published. */
  #wasFrontDoorOpen = false;
  /** When this daemon first served each domain, in milliseconds since 1970. */
  #knownSince = new Map<string, number>();
  #nextRefresh: Promise<void> | undefined;
  /** Whether it is for more than a change of routes. */
  #isNextRefreshFull = false;

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    this.#providers = new SiteProviders(dependencies.exports, () => this.refresh());
    const { supervisor, router } = dependencies;
    this.#stopFollowing = supervisor.onChange(() => {
      const isStale = router.isStale() || this.#isFrontDoorOpen !== this.#wasFrontDoorOpen;
      return isStale ? this.#reroute() : undefined;
    });
  }

  [Symbol.dispose](): void {
    this.#stopFollowing();
  }

  list(): SiteInfo[] {
    const upstreams = this.#dependencies.router.upstreams();
    return this.#all
      .map((site) => this.#infoOf(site, upstreams))
      .toSorted((a, b) => a.domain.localeCompare(b.domain));
  }

  find(domain: string): SiteInfo | undefined {
    const site = this.#all.find((each) => each.domain === domain.toLowerCase());
    return site && this.#infoOf(site);
  }

  get(domain: string): SiteInfo {
    const site = this.find(domain);
    if (site) return site;
    throw new Failure(
      404,
      'site-not-found',
      `There is no site "${domain}". \`wdc sites list\` shows what there is.`,
    );
  }

  knownSince(domain: string): number {
    return this.#knownSince.get(domain) ?? Date.now();
  }

  urlOf(domain: string): string | null {
    return this.#outcomeOf(domain)?.url ?? null;
  }

  /** Of the sites that have had a request since their web server's plugin started. */
  activity(): Promise<SiteActivity[]> {
    return this.#providers.activity();
  }

  /** The site that has a name as its domain or as an alias. */
  holderOf(name: string): { projectId: string | undefined } | undefined {
    const site = this.#all.find(({ domain, aliases }) => domain === name || aliases.includes(name));
    return site && { projectId: this.#dependencies.ofProjects.projectIdOf(site.domain) };
  }

  async phpRuntimes(): Promise<PhpRuntime[]> {
    return (await this.#providers.php()).value ?? [];
  }

  /** The domains that a plugin's servers have been given. */
  servedBy(pluginId: string): Set<string> {
    if (this.#providers.frontDoor?.pluginId === pluginId)
      return new Set(this.#all.map(({ domain }) => domain));
    const servers = this.#providers.servers
      .filter((server) => server.pluginId === pluginId)
      .map(({ id }) => id);
    return new Set(this.#all.filter(({ server }) => servers.includes(server)).map(({ domain }) => domain));
  }

  /** A server speaks HTTPS once a site has a certificate. */
  portsOf(serverId: string): ServerPorts | undefined {
    const answer = this.#serving.answers.get(serverId);
    return answer && 'httpsPort' in answer ? answer : undefined;
  }

  async options(): Promise<SiteOptions> {
    const { servers, issuesCertificates: https } = this.#providers;
    const runtimes = await this.phpRuntimes();
    const choices = servers.map(({ id, php, frontDoor }) => ({
      id,
      php,
      name: this.#service(id)?.name ?? id,
      ...(frontDoor && { frontDoor }),
    }));
    // The first that suits a project is proposed, so those that are installed come first.
    const lacking = (id: string) => Number(this.#service(id)?.state === 'unavailable');
    return {
      servers: choices.toSorted((a, b) => lacking(a.id) - lacking(b.id)),
      phpVersions: runtimes.map(({ version }) => version),
      https,
    };
  }

  /** Adds a site, or changes the one with this domain. It is stored only if its server takes it. */
  save(change: SiteChange, domain?: string): Promise<SiteInfo> {
    return this.#changes.run(async () => {
      const { store, ofProjects, router } = this.#dependencies;
      const currentDomain = domain === undefined ? undefined : this.#ownSite(domain).domain;
      const current = store.sites.find((each) => each.domain === currentDomain);
      const others = this.#all.filter((each) => each !== current);
      if (others.length >= MAX_SITES)
        throw new Failure(409, 'too-many', `There can be ${MAX_SITES} sites. Remove one first.`);
      const site = await siteFrom(change, current, await this.#surroundings(others));
      const next = current ? store.sites.with(store.sites.indexOf(current), site) : [...store.sites, site];

      try {
        const serving = await this.#serve([...next, ...ofProjects.sites]);
        const refusal = site.enabled && serving.outcomes.get(site.domain)?.error;
        if (refusal) throw new Failure(422, 'site-refused', `${site.domain} was not saved. ${refusal}`);
        await store.save(next);
        await this.#publish(serving);
      } catch (error) {
        await this.#serveAll();
        throw error;
      }
      // Its service may have changed before the site was stored, and so before anything looked at it.
      if (router.isStale()) await this.#serveAll();
      this.#record(site, current ? 'was changed' : 'was added');
      return this.#infoOf(site);
    });
  }

  /** The site's files are never touched. */
  remove(domain: string): Promise<SiteInfo> {
    return this.#changes.run(async () => {
      const { store } = this.#dependencies;
      const site = this.#ownSite(domain);
      await store.save(store.sites.filter((each) => each.domain !== site.domain));
      await this.#serveAll();
      this.#record(site, 'was removed');
      return site;
    });
  }

  /** The sites that a project would have. Throws if one of them breaks a rule. */
  async check(projectId: string, changes: readonly SiteChange[]): Promise<Site[]> {
    const others = this.#all.filter(
      ({ domain }) => this.#dependencies.ofProjects.projectIdOf(domain) !== projectId,
    );
    const around = await this.#surroundings(others);
    // Its processes are defined later.
    const serviceIds = changes.flatMap(({ upstreamService }) => upstreamService ?? []);
    const sites: Site[] = [];
    for (const change of changes)
      sites.push(await siteFrom(change, undefined, { ...around, serviceIds, others: [...others, ...sites] }));
    return sites;
  }

  /** Resolves once their servers have them. */
  setProjectSites(projectId: string, group: ProjectSiteGroup | undefined): Promise<void> {
    return this.#dependencies.ofProjects.set(projectId, group) ? this.refresh() : this.settled();
  }

  /** Resolves once the changes that are under way have reached the servers. */
  settled(): Promise<void> {
    return this.#changes.run(() => {});
  }

  /** Resolves once the servers have the routes that hold now. */
  followRoutes(): Promise<void> {
    return this.#dependencies.router.isStale() ? this.#reroute() : this.settled();
  }

  /** Calls that come before the work has begun share it. */
  refresh(): Promise<void> {
    this.#isNextRefreshFull = true;
    return this.#reroute();
  }

  /** A request may be waiting for this, so it has no plugin loaded just to repeat an answer. */
  #reroute(): Promise<void> {
    return (this.#nextRefresh ??= this.#changes.run(() => {
      const mayReuse = !this.#isNextRefreshFull;
      [this.#nextRefresh, this.#isNextRefreshFull] = [undefined, false];
      return this.#serveAll(mayReuse);
    }));
  }

  get #all(): readonly Site[] {
    return this.#dependencies.router.sites;
  }

  #service(id: string) {
    return this.#dependencies.supervisor.find(id);
  }

  get #isFrontDoorOpen(): boolean {
    const { frontDoor } = this.#providers;
    const state = frontDoor && this.#service(frontDoor.id)?.state;
    return state === 'running' || state === 'starting';
  }

  #outcomeOf(domain: string): Outcome | undefined {
    const { outcomes, atFrontDoor } = this.#serving;
    return atFrontDoor.has(domain) && this.#isFrontDoorOpen ? atFrontDoor.get(domain) : outcomes.get(domain);
  }

  /** Throws for a project's site, which the next `wdc up` would bring back. */
  #ownSite(domain: string): SiteInfo {
    const site = this.get(domain);
    if (site.projectId === undefined) return site;
    const remedy = `Change it in that project's wdc.yaml, or remove it with \`wdc projects remove ${site.projectId}\`.`;
    throw new Failure(
      409,
      'site-of-project',
      `${site.domain} belongs to the project ${site.projectId}. ${remedy}`,
    );
  }

  async #surroundings(others: readonly Site[]): Promise<Surroundings> {
    const { home, router, supervisor } = this.#dependencies;
    return {
      others,
      options: await this.options(),
      home: home.path,
      consolePort: router.consolePort,
      serviceIds: supervisor.list().map(({ spec }) => spec.id),
      commandIn: (folder) => router.upstreams().commandIn(folder)?.spec.id,
    };
  }

  async #serve(sites: readonly Site[], mayReuse = false): Promise<Serving> {
    const { router } = this.#dependencies;
    return serve(this.#providers, await router.route(sites), router.consolePort, this.#serving, { mayReuse });
  }

  async #serveAll(mayReuse = false): Promise<void> {
    await this.#publish(await this.#serve(this.#all, mayReuse));
  }

  async #publish(serving: Serving): Promise<void> {
    this.#serving = serving;
    this.#wasFrontDoorOpen = this.#isFrontDoorOpen;
    this.#knownSince = new Map(this.#all.map(({ domain }) => [domain, this.knownSince(domain)]));
    this.#dependencies.hub.publish('sites', {});
    const listeners = this.#providers.listeners();
    if (listeners.length === 0) return;
    const sites = this.list();
    const json = JSON.stringify(sites);
    const calls = listeners.map(async (listener) => {
      if (this.#told.get(listener) === json) return;
      await listener.call('sitesChanged', sites);
      this.#told.set(listener, json);
    });
    // A listener's failure is its own. It is told again next time.
    await Promise.allSettled(calls);
  }

  #infoOf(site: Site, upstreams: Upstreams = this.#dependencies.router.upstreams()): SiteInfo {
    const { domain, server, enabled, documentRoot } = site;
    const { noPhp, ...outcome } =
      this.#outcomeOf(domain) ??
      unserved(`No running plugin provides the server ${server}. Enable it, or choose another.`);
    const service = this.#service(server);
    const down =
      service &&
      service.state !== 'running' &&
      (service.info().error ?? `${service.name} is ${service.state}.`);
    const gone =
      documentRoot !== null &&
      !existsSync(documentRoot) &&
      `Its document root ${documentRoot} does not exist.`;
    const { service: followed, port = null, problem } = upstreams.of(site) ?? {};
    // The next request would start its process.
    const isAsleep = this.#dependencies.ofProjects.gateOf(domain)?.isAsleep;
    const error = (enabled && (outcome.error || down || gone || (!isAsleep && problem))) || null;
    const projectId = this.#dependencies.ofProjects.projectIdOf(domain);
    const resolves = /(^|\.)localhost$/.test(domain) || this.#providers.resolvesNames;
    const lacksPhp = noPhp && (site.phpVersion || usesPhp(documentRoot));
    const warnings = [
      ...(lacksPhp ? [`Its PHP files are not run, since ${noPhp}`] : []),
      ...outcome.warnings,
      ...(resolves ? [] : [NEEDS_HOSTS_ENTRY]),
    ];
    return {
      ...site,
      ...outcome,
      ...(projectId && { projectId }),
      following: followed ? { serviceId: followed.spec.id, state: followed.state, port } : null,
      warnings,
      error,
      state: enabled ? (error ? 'unavailable' : 'running') : 'disabled',
    };
  }

  #record({ domain, server }: Site, what: string): void {
    const pluginId = this.#service(server)?.owner.id ?? '';
    this.#dependencies.activity.record({
      kind: 'configured',
      pluginId,
      serviceId: null,
      domain,
      message: `The site ${domain} ${what}.`,
    });
  }
}
