import { resolve } from 'node:path';
import { messageOf } from '../../primitives/errors.ts';
import type { SiteChange } from '../../protocol/sites.ts';
import { withDeadline } from '../flow/deadline.ts';
import type { SiteGate } from '../sites/project-site-list.ts';
import type { Sites } from '../sites/sites.ts';
import { answerWhile, type HttpAnswer, type HttpCheck } from './http-check.ts';
import { processDomainOf } from './identity.ts';
import { serviceIdOf } from './names.ts';
import { StepError, type Operation } from './progress.ts';
import { READY_TIMEOUT_MS } from './project-commands.ts';
import type { ProjectFile } from './project-file.ts';
import type { ProjectPlugins } from './project-plugins.ts';
import type { ProjectUrls } from './variables.ts';

interface Dependencies {
  file: ProjectFile;
  sites: Sites;
  plugins: ProjectPlugins;
  gate: SiteGate;
}

/** The sites of one project: its folder or first HTTP process, and then each further HTTP process. */
export class ProjectSites {
  readonly #dependencies: Dependencies;

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
  }

  /** The server of the folder that it serves, if it does. */
  get server(): string | undefined {
    return this.#dependencies.file.record.sites.find(({ documentRoot }) => documentRoot !== null)?.server;
  }

  get urls(): ProjectUrls {
    const { file, sites } = this.#dependencies;
    const { id, plan, sites: own } = file.record;
    const urlOf = (domain: string | undefined) => (domain && sites.urlOf(domain)) ?? null;
    const processes = (plan?.processes ?? []).flatMap(({ name }): [string, string][] => {
      const site = own.find(({ upstreamService }) => upstreamService === serviceIdOf(id, 'process', name));
      const url = urlOf(site?.domain);
      return url ? [[name, url]] : [];
    });
    return { main: urlOf(own[0]?.domain), processes: new Map(processes) };
  }

  /** Makes and serves the sites of the stored plan. */
  async update(phpVersion: string | undefined): Promise<void> {
    const { file, sites } = this.#dependencies;
    const checked = await sites.check(file.record.id, this.#wanted(phpVersion)).catch((error: unknown) => {
      throw new StepError(`its site was refused. ${messageOf(error)}`);
    });
    await file.update((draft) => void (draft.sites = checked));
    await this.publish();
  }

  /** Serves the stored sites, and resolves once their servers have them. */
  publish(): Promise<void> {
    const { file, sites, gate } = this.#dependencies;
    return sites.setProjectSites(file.record.id, { sites: file.record.sites, gate });
  }

  withdraw(): Promise<void> {
    const { file, sites } = this.#dependencies;
    return sites.setProjectSites(file.record.id, undefined);
  }

  /** Asks each site for its first page, as a browser will. An error of the app's own is only a warning. */
  async check({ progress, signal }: Operation): Promise<void> {
    const { file, sites } = this.#dependencies;
    await sites.settled();
    const checks = file.record.sites.map(async ({ domain }) => {
      const { url, httpPort: port, error, warnings } = sites.get(domain);
      if (error || !url || !port) throw new StepError(`${domain} is not served. ${error ?? ''}`);
      for (const warning of warnings) progress.warnings.add(`${domain}: ${warning}`);
      const check = { method: 'HEAD', port, host: new URL(url).host, path: '/' } as const;
      const late = () => new Error('Time is up.');
      const ask = (until: AbortSignal) => this.#answerOf(domain, check, until);
      const answer = await withDeadline(READY_TIMEOUT_MS, late, ask, signal).catch(() => undefined);
      signal.throwIfAborted();
      if (!answer) throw new StepError(`${url} does not answer.`);
      const { status, location = '' } = answer;
      const target = URL.canParse(location) ? new URL(location) : undefined;
      if (target?.protocol === 'https:' && target.hostname === domain && !file.record.plan?.https)
        progress.warnings.add(
          `${url} redirects to HTTPS, which the project does not have. Add \`site: { https: true }\` to wdc.yaml, and run \`wdc up\` again.`,
        );
      // 501 is how a server refuses HEAD.
      if (status >= 500 && status !== 501)
        progress.warnings.add(
          `${url} answered with the status ${status}. Its log may say why, such as a migration that has yet to run.`,
        );
    });
    await Promise.all(checks);
  }

  /** Asks again whenever the site's process turns out to be on another port. */
  async #answerOf(domain: string, check: HttpCheck, signal: AbortSignal): Promise<HttpAnswer | undefined> {
    const { sites } = this.#dependencies;
    const appPort = () => sites.find(domain)?.following?.port;
    for (;;) {
      const asked = appPort();
      const answer = await answerWhile(() => appPort() === asked, check, signal);
      if (answer || signal.aborted || appPort() === asked) return answer;
      await sites.followRoutes();
    }
  }

  #wanted(phpVersion: string | undefined): SiteChange[] {
    const { file, plugins } = this.#dependencies;
    const { id, root, domain, plan, parentId } = file.record;
    if (!plan) return [];
    const targets: (SiteChange & { domain: string })[] = plan.processes
      .filter(({ http }) => http)
      .map(({ name }) => ({
        domain: processDomainOf(name, domain),
        upstreamService: serviceIdOf(id, 'process', name),
        server: plugins.serverFor(null).serviceId,
      }));
    if (plan.site) {
      const { serviceId: server } = plugins.serverFor(plan.site, this.server);
      targets.unshift({ domain, documentRoot: resolve(root, plan.site.root), server, phpVersion });
    }
    // The aliases are in a file that every worktree shares, and a name can lead to only one of them.
    const aliases = parentId === null ? plan.aliases : [];
    return targets.map((target, position) => ({
      ...target,
      projectRoot: root,
      sslEnabled: plan.https,
      ...(position === 0 && { domain, aliases }),
    }));
  }
}
