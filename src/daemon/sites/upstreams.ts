import { realpathSync } from 'node:fs';
import type { ServiceState } from '../../protocol/services.ts';
import type { Site } from '../../protocol/sites.ts';
import { folderOf } from '../services/launcher.ts';
import type { Service } from '../services/service.ts';

/** Where the requests of a site that follows a service go, or why they go nowhere. */
export type Upstream = { service: Service | undefined } & (
  { port: number; problem?: undefined } | { port?: undefined; problem: string }
);

/** How the command that serves a project's pages is usually named, the most likely first. */
const MAIN_NAMES = ['web', 'dev', 'develop', 'start', 'serve', 'server'];
/** Of a project's commands that take no requests, the one in the earliest of these states says most about why. */
const TELLING_STATES: ServiceState[] = [
  'starting',
  'running',
  'crashed',
  'stopping',
  'stopped',
  'unavailable',
];

export const isWithin = (folder: string, root: string): boolean => `${folder}/`.startsWith(`${root}/`);

export function withoutLinks(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** The port on which a service takes requests, if it does. */
export function portOf({ state, run, spec }: Service): number | undefined {
  if (state !== 'running' && state !== 'starting') return undefined;
  return run?.ports.web ?? (state === 'running' && !spec.userCommand ? spec.port : undefined);
}

function upstreamAt(service: Service): Upstream {
  const port = portOf(service);
  if (port !== undefined) return { service, port };
  const { name, state } = service;
  const waiting =
    state === 'running' ? `${name} is running, but serves no pages yet.` : `${name} is ${state}.`;
  return { service, problem: service.info().error ?? waiting };
}

/** `shop-dev` and `shop-dev-2` are both named `dev`. -1 for any other name. */
function mainNameRank({ spec }: Service): number {
  const lastWord = /([a-z]+)(?:-\d+)?$/i.exec(spec.id)?.[1] ?? '';
  return MAIN_NAMES.indexOf(lastWord.toLowerCase());
}

/** Finds what sites follow, among the services of one moment. */
export class Upstreams {
  readonly #services: readonly Service[];
  #byId: Map<string, Service> | undefined;
  #commands: { service: Service; folder: string }[] | undefined;

  constructor(services: readonly Service[]) {
    this.#services = services;
  }

  /** Nothing for a site that serves files, or a port whoever has it. */
  of({ upstreamService, upstreamPort, followsProject, projectRoot }: Site): Upstream | undefined {
    if (upstreamService !== null) {
      this.#byId ??= new Map(this.#services.map((service) => [service.spec.id, service]));
      const service = this.#byId.get(upstreamService);
      const problem = `There is no service "${upstreamService}". Enable its plugin, or choose another in the site's settings.`;
      return service ? upstreamAt(service) : { service, problem };
    }
    if (!followsProject || projectRoot === null || upstreamPort === null) return undefined;
    const own = this.commandIn(projectRoot);
    return own ? upstreamAt(own) : this.#intruder(projectRoot, upstreamPort);
  }

  /** The command that serves a project's pages, or would if it ran. A worker is not taken for it. */
  commandIn(projectRoot: string): Service | undefined {
    if (this.#userCommands.length === 0) return undefined;
    const root = withoutLinks(projectRoot);
    const inFolder = this.#userCommands.filter(
      ({ service, folder }) => folder === root && !service.spec.task,
    );
    const commands = inFolder.map(({ service }) => service);
    const named = commands.filter((service) => mainNameRank(service) >= 0);
    const serving = commands.filter((service) => portOf(service) !== undefined);
    const stateRank = (service: Service) =>
      serving.includes(service) ? -1 : TELLING_STATES.indexOf(service.state);
    // Another server, such as Storybook, stands in only while the main one has not been started.
    const isMainMeant = named.some(({ state }) => state !== 'stopped');
    const candidates = isMainMeant || serving.length === 0 ? named : serving;
    return candidates.toSorted((a, b) => stateRank(a) - stateRank(b) || mainNameRank(a) - mainNameRank(b))[0];
  }

  get #userCommands(): { service: Service; folder: string }[] {
    return (this.#commands ??= this.#services
      .filter(({ spec }) => spec.userCommand)
      .map((service) => ({ service, folder: withoutLinks(folderOf(service)) })));
  }

  /** A command above or below the project, as in a workspace, may well be running its app. */
  #intruder(projectRoot: string, port: number): Upstream | undefined {
    const holder = this.#userCommands.find(({ service }) => service.run?.ports.has(port));
    if (!holder) return undefined;
    const root = withoutLinks(projectRoot);
    if (isWithin(holder.folder, root) || isWithin(root, holder.folder)) return undefined;
    return {
      service: undefined,
      problem: `Port ${port} belongs to ${holder.service.name}, which runs in another folder. Add this project's dev server as a command, or choose a service in the site's settings.`,
    };
  }
}
