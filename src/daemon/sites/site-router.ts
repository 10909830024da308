import type { Site } from '../../protocol/sites.ts';
import type { Platform } from '../os/platform.ts';
import type { PortWatcher } from '../services/port-watcher.ts';
import type { Supervisor } from '../services/supervisor.ts';
import { downPage } from './down-page.ts';
import { holdRequest } from './held-requests.ts';
import type { ProjectSiteList, RoutedSite, SiteGate } from './project-site-list.ts';
import type { RequestHead } from './request-head.ts';
import type { SiteStore } from './site-store.ts';
import { StandIn, type Destination, type Reply } from './stand-in.ts';
import type { Traffic } from './traffic.ts';
import { isWithin, Upstreams, withoutLinks } from './upstreams.ts';

interface Dependencies {
  store: SiteStore;
  ofProjects: ProjectSiteList;
  supervisor: Supervisor;
  watcher: PortWatcher;
  os: Platform;
  traffic: Traffic;
}

/** Leads a site to its service's port, or to a stand-in while that service is down or its project takes no requests. */
export class SiteRouter {
  /** Known once the daemon listens. */
  consolePort: number | undefined;
  readonly #dependencies: Dependencies;
  readonly #standIns = new Map<string, StandIn>();
  /** The routes that were last handed out. */
  #routed = '[]';

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
  }

  /** The user's own, and those of projects. */
  get sites(): Site[] {
    return [...this.#dependencies.store.sites, ...this.#dependencies.ofProjects.sites];
  }

  upstreams(): Upstreams {
    return new Upstreams(this.#dependencies.supervisor.list());
  }

  /** Whether a site's port has changed since `route` was last called. */
  isStale(): boolean {
    return JSON.stringify(this.#routesOf(this.sites)) !== this.#routed;
  }

  /** The sites as their servers get them, each with a document root or a port. */
  async route(sites: readonly Site[]): Promise<RoutedSite[]> {
    const { ofProjects } = this.#dependencies;
    const routes = new Map(this.#routesOf(sites));
    this.#routed = JSON.stringify([...routes]);
    for (const [domain, standIn] of this.#standIns) {
      // A project's may still be passing on the requests that it has held.
      if (routes.has(domain) || ofProjects.gateOf(domain)) continue;
      standIn.close();
      this.#standIns.delete(domain);
    }
    const routed = sites.map(async (site): Promise<RoutedSite> => {
      const [port, gate] = [routes.get(site.domain), ofProjects.gateOf(site.domain)];
      const projectId = ofProjects.projectIdOf(site.domain);
      if (port !== null)
        return { ...site, projectId, upstreamPort: port ?? site.upstreamPort, phpSocket: gate?.phpSocket() };
      const upstreamPort = await this.#standInFor(site.domain).port;
      return { ...site, projectId, documentRoot: null, upstreamPort, isHeld: gate !== undefined };
    });
    return Promise.all(routed);
  }

  [Symbol.dispose](): void {
    for (const standIn of this.#standIns.values()) standIn.close();
  }

  /**
   * `null` for a site whose project takes no requests, or whose app is down or shares its port number, since a web
   * server tries both addresses.
   */
  #routesOf(sites: readonly Site[]): [domain: string, port: number | null][] {
    const upstreams = this.upstreams();
    return sites.flatMap((site): [string, number | null][] => {
      if (this.#dependencies.ofProjects.gateOf(site.domain)?.isOpen(site) === false)
        return [[site.domain, null]];
      const upstream = upstreams.of(site);
      if (!upstream) return [];
      return [[site.domain, this.#isOnlyHolder(upstream.port) ? upstream.port : null]];
    });
  }

  #isOnlyHolder(port: number | undefined): port is number {
    return port !== undefined && this.#dependencies.watcher.holdersOf(port) <= 1;
  }

  #standInFor(domain: string): StandIn {
    const standIn =
      this.#standIns.get(domain) ??
      new StandIn((request) => this.#decide(domain, request), this.#dependencies.watcher.ownPorts);
    this.#standIns.set(domain, standIn);
    return standIn;
  }

  async #decide(domain: string, request: RequestHead): Promise<Destination | Reply> {
    const { ofProjects } = this.#dependencies;
    const site = this.sites.find((each) => each.domain === domain);
    const [gate, projectId] = [ofProjects.gateOf(domain), ofProjects.projectIdOf(domain)];
    if (!site || !gate || !projectId) return this.#findApp(domain);

    const consoleUrl = this.#consoleUrl(`projects/${projectId}`);
    const reply = await holdRequest({ request, site, gate, projectId, consoleUrl });
    if (reply) return reply;
    if (site.documentRoot !== null) return this.#backToServer(site, gate, request);
    const port = this.upstreams().of(site)?.port;
    return { ...(this.#isOnlyHolder(port) ? { port } : await this.#findApp(domain)), isLast: true };
  }

  /** A folder's own server has sent the request here, and serves the folder by now. */
  async #backToServer(site: Site, gate: SiteGate, request: RequestHead): Promise<Destination | Reply> {
    const ports = await gate.serverPorts(site);
    if (!ports) return this.#downPage(site.domain, `The server ${site.server} did not take its sites.`);
    this.#dependencies.traffic.expectTwice(site.domain, request);
    const isSecure = request.header('x-forwarded-proto') === 'https';
    const tlsName = request.header('host')?.replace(/:\d*$/, '') ?? site.domain;
    const address = isSecure ? { port: ports.httpsPort, tlsName } : { port: ports.httpPort };
    return { ...address, isSender: true, isLast: true };
  }

  /** Looks again where a site's app is. */
  async #findApp(domain: string): Promise<Destination | Reply> {
    const { watcher } = this.#dependencies;
    const site = this.sites.find((each) => each.domain === domain);
    const run = site && this.upstreams().of(site)?.service?.run;
    if (run) await watcher.refresh().then(() => run.ports.identified());

    const upstream = site && this.upstreams().of(site);
    const port = upstream?.port ?? (site && (await this.#portRunByHand(site)));
    if (port !== undefined)
      return { port, onlyIpv6: await this.#isOnlyIpv6(port, run?.tree.knownPids ?? []) };
    const { service, problem = 'Its settings are being changed.' } = upstream ?? {};
    const isStartable = service?.state === 'stopped' || service?.state === 'crashed';
    return this.#downPage(domain, problem, isStartable ? service.spec.id : undefined);
  }

  #downPage(domain: string, problem: string, startable?: string): Reply {
    return downPage({ domain, problem, startable, consoleUrl: this.#consoleUrl(`sites/${domain}`) });
  }

  #consoleUrl(page: string): string {
    return `http://127.0.0.1:${this.consolePort}/${page}`;
  }

  async #isOnlyIpv6(port: number, pids: number[]): Promise<boolean> {
    const listeners = await this.#dependencies.os.listenersOn(port, pids);
    const own = listeners.find(({ process }) => process && pids.includes(process.pid));
    return own?.onlyIpv6 ?? false;
  }

  /** The site's own port, if the user runs the project there from a terminal. */
  async #portRunByHand({ projectRoot, upstreamPort }: Site): Promise<number | undefined> {
    const { os, watcher } = this.#dependencies;
    if (projectRoot === null || upstreamPort === null || watcher.holdersOf(upstreamPort) > 0)
      return undefined;
    const [listener] = await os.listenersOn(upstreamPort, []);
    const folder = listener?.process && (await os.folderOf(listener.process.pid));
    return folder && isWithin(folder, withoutLinks(projectRoot)) ? upstreamPort : undefined;
  }
}
