import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../primitives/errors.ts';
import type { Certificate, PhpRuntime, ServedSite, ServingReport } from '../../protocol/site-contracts.ts';
import type { Site } from '../../protocol/sites.ts';
import { sentence } from '../failure.ts';
import type { RoutedSite } from './project-site-list.ts';
import type { Server, SiteProviders, Supply } from './providers.ts';
import { OWN_PORT } from './site-rules.ts';

/** What became of one site when the servers were last told. */
export interface Outcome {
  url: string | null;
  httpPort: number | null;
  error: string | null;
  warnings: string[];
  /** Why PHP files would not be run. Whether it has any is looked up when the site is shown. */
  noPhp?: string;
}

export interface Serving {
  /** By domain, on the site's own server. */
  outcomes: Map<string, Outcome>;
  /** By domain, what holds instead while the front door is open. */
  atFrontDoor: Map<string, Outcome>;
  /** By server. */
  answers: Map<string, Answer>;
}

interface ResolvedSite {
  site: Site;
  served: ServedSite;
  warnings: string[];
  noPhp?: string;
}

interface Supplies {
  php: Supply<PhpRuntime[]>;
  certificates: Map<string, Supply<Certificate>>;
}

export const notServing = (): Serving => ({
  outcomes: new Map(),
  atFrontDoor: new Map(),
  answers: new Map(),
});

export const unserved = (error: string): Outcome => ({ url: null, httpPort: null, error, warnings: [] });

function phpFor(
  { phpVersion, phpSocket }: RoutedSite,
  server: Server,
  { value: runtimes, missing }: Supplies['php'],
): Supply<string> {
  if (!server.php)
    return {
      missing: `the server ${server.id} cannot run PHP. Enable PHP and a web server that can, and choose that server in the site's settings.`,
    };
  if (!runtimes) return { missing };
  if (phpSocket) return { value: phpSocket };
  const runtime = runtimes.find(({ version, isDefault }) =>
    phpVersion ? version === phpVersion : isDefault,
  );
  return runtime
    ? { value: runtime.socket }
    : { missing: `PHP ${phpVersion ? `${phpVersion} ` : ''}is not installed.` };
}

function resolve(site: RoutedSite, server: Server, { php, certificates }: Supplies): ResolvedSite {
  const { domain, aliases, documentRoot, upstreamPort, projectId } = site;
  const { value: certificate = null, missing: noHttps } = certificates.get(domain) ?? {};
  const warnings = noHttps ? [`It has no HTTPS, since ${noHttps}`] : [];
  const common = { domain, aliases, certificate, ...(projectId !== undefined && { projectId }) };
  if (documentRoot === null)
    return {
      site,
      served: {
        ...common,
        kind: 'proxy',
        upstreamPort: upstreamPort!,
        ...(site.isHeld && { isHeld: true }),
      },
      warnings,
    };

  const { value: phpSocket = null, missing } = phpFor(site, server, php);
  return { site, served: { ...common, kind: 'files', documentRoot, phpSocket }, warnings, noPhp: missing };
}

/** A server's report, or why there is none. */
type Answer = ServingReport | { failure: string };

const tell = (server: Server, sites: ServedSite[]): Promise<Answer> =>
  server.apply(sites).catch((error: unknown) => ({
    failure: `The server ${server.id} did not take its sites: ${sentence(messageOf(error))}`,
  }));

function outcomeOf(
  { served: { domain, certificate }, warnings, noPhp }: ResolvedSite,
  answer: Answer,
): Outcome {
  if ('failure' in answer) return unserved(answer.failure);
  const { httpPort, httpsPort, refused, urlPorts = { http: httpPort, https: httpsPort } } = answer;
  const [scheme, port, usual] = certificate ? ['https', urlPorts.https, 443] : ['http', urlPorts.http, 80];
  const refusal = refused.find((each) => each.domain === domain);
  return {
    url: `${scheme}://${domain}${port === usual ? '' : `:${port}`}`,
    httpPort,
    error: refusal ? sentence(refusal.message) : null,
    warnings: [...warnings, ...(answer.warnings ?? [])],
    noPhp,
  };
}

/** For a site of another server. If the front door does not take it, it keeps the URL of its own server. */
function outcomeAtFrontDoor(resolved: ResolvedSite, own: Outcome, answer: Answer): Outcome {
  const { error, ...atFrontDoor } = outcomeOf(resolved, answer);
  if (!resolved.site.frontDoorUrl || own.url === null) return own;
  if (error)
    return { ...own, warnings: [...own.warnings, `It answers only on its own server's port. ${error}`] };
  return { ...atFrontDoor, error: own.error };
}

/** The front door's own sites, and those that another server has taken. */
function sitesOfFrontDoor(
  frontDoor: Server,
  wanted: ResolvedSite[],
  answers: Serving['answers'],
): ServedSite[] {
  return wanted.flatMap(({ site: { domain, server }, served }) => {
    if (server === frontDoor.id) return served;
    const answer = answers.get(server);
    if (!answer || 'failure' in answer || answer.refused.some((each) => each.domain === domain)) return [];
    const { httpPort, httpsPort } = answer;
    return { ...served, backend: { serviceId: server, httpPort, httpsPort } };
  });
}

/** Gives each server all of its sites, and the front door everyone's. */
async function tellAll(
  servers: Server[],
  frontDoor: Server | undefined,
  wanted: ResolvedSite[],
  before: Serving['answers'],
): Promise<Serving['answers']> {
  const answers: Serving['answers'] = new Map();
  const backendsTold = Promise.all(
    servers
      .filter((server) => server !== frontDoor)
      .map(async (server) => {
        const own = wanted.filter(({ site }) => site.server === server.id).map(({ served }) => served);
        answers.set(server.id, await tell(server, own));
      }),
  );
  if (frontDoor) {
    // The others' ports are seldom new, and its own sites must not wait for a server that is slow to reload.
    const expected = sitesOfFrontDoor(frontDoor, wanted, before);
    const [first] = await Promise.all([tell(frontDoor, expected), backendsTold]);
    const actual = sitesOfFrontDoor(frontDoor, wanted, answers);
    answers.set(frontDoor.id, isDeepStrictEqual(actual, expected) ? first : await tell(frontDoor, actual));
  }
  await backendsTold;
  return answers;
}

/** Never rejects: what goes wrong is in the outcomes. */
export async function serve(
  providers: SiteProviders,
  sites: readonly Site[],
  consolePort: number | undefined,
  before: Serving,
  options: { mayReuse: boolean },
): Promise<Serving> {
  const [php, certificates] = await Promise.all([
    providers.php(options),
    providers.certificates(
      sites.filter(({ sslEnabled }) => sslEnabled),
      options,
    ),
  ]);
  const { servers } = providers;
  const frontDoor = servers.find((server) => server.frontDoor);
  const resolved = sites.flatMap((site) => {
    const server = servers.find(({ id }) => id === site.server);
    return server ? resolve(site, server, { php, certificates }) : [];
  });
  const wanted = resolved.filter(({ site }) => site.enabled && site.upstreamPort !== consolePort);
  const answers = await tellAll(servers, frontDoor, wanted, before.answers);

  const serving: Serving = { ...notServing(), answers };
  for (const each of resolved) {
    const { domain, server, upstreamPort } = each.site;
    const own = outcomeOf(each, answers.get(server)!);
    if (upstreamPort === consolePort) own.error = OWN_PORT;
    serving.outcomes.set(domain, own);
    if (frontDoor && server !== frontDoor.id)
      serving.atFrontDoor.set(domain, outcomeAtFrontDoor(each, own, answers.get(frontDoor.id)!));
  }
  return serving;
}
