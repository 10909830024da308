import * as z from 'zod';
import { messageOf } from '../../primitives/errors.ts';
import * as contracts from '../../protocol/site-contracts.ts';
import type { Site } from '../../protocol/sites.ts';
import { parseOrFail, sentence } from '../failure.ts';
import type { PluginExports, Provider } from '../plugins/plugin-exports.ts';

const port = z.number().int().min(1).max(65_535);
export const webServerMetadataSchema = z.object({
  serviceId: z.string(),
  php: z.boolean().default(false),
  priority: z.number().default(0),
  frontDoor: z.boolean().default(false),
});
const resolverSchema = z.object({ resolvesNames: z.literal(true) });
const reportSchema = z.object({
  httpPort: port,
  httpsPort: port,
  refused: z.array(z.object({ domain: z.string(), message: z.string() })),
  urlPorts: z.object({ http: port, https: port }).optional(),
  warnings: z.array(z.string()).optional(),
});
const activitySchema = z.array(
  z.object({ domain: z.string(), open: z.number().int().min(0), lastAt: z.number() }),
);
const runtimesSchema = z.array(
  z.object({ version: z.string(), socket: z.string(), cli: z.string().nullable(), isDefault: z.boolean() }),
);
const certificatesSchema = z.array(
  z.union([
    z.object({ certFile: z.string(), keyFile: z.string(), fingerprint: z.string() }),
    z.object({ error: z.string() }),
  ]),
);

export interface Server {
  id: string;
  pluginId: string;
  php: boolean;
  frontDoor: boolean;
  apply(sites: contracts.ServedSite[]): Promise<contracts.ServingReport>;
}

/** What a plugin supplies, or why there is nothing. */
export type Supply<T> = { value: T; missing?: undefined } | { value?: undefined; missing: string };

async function ask<T>(
  provider: Provider,
  schema: z.ZodType<T>,
  method: string,
  ...args: unknown[]
): Promise<T> {
  return parseOrFail(
    schema,
    await provider.call(method, ...args),
    `The answer of ${provider.pluginId} is not valid`,
  );
}

async function supply<T>(
  provider: Provider | undefined,
  what: string,
  get: (from: Provider) => Promise<T>,
): Promise<Supply<T>> {
  if (!provider) return { missing: `no enabled plugin provides ${what}.` };
  return get(provider).then(
    (value) => ({ value }),
    (error: unknown) => ({ missing: `${provider.pluginId} failed: ${sentence(messageOf(error))}` }),
  );
}

/** What sites import from plugins: every web server, and PHP and certificates if there are any. */
export class SiteProviders {
  readonly listeners: () => Provider[];
  readonly #servers: () => Provider[];
  readonly #php: () => Provider[];
  readonly #certificates: () => Provider[];
  readonly #lastAnswers = new WeakMap<Provider, { question: string; answer: unknown }>();

  constructor(exports: PluginExports, onChange: () => Promise<unknown>) {
    this.#servers = exports.importMany(contracts.WEB_SERVER, onChange);
    this.#php = exports.importMany(contracts.PHP_RUNTIMES, onChange);
    this.#certificates = exports.importMany(contracts.CERTIFICATES, onChange);
    this.listeners = exports.importMany(contracts.SITE_LISTENER, onChange);
  }

  get servers(): Server[] {
    return this.#servers().flatMap((provider) => {
      const { data } = webServerMetadataSchema.safeParse(provider.metadata);
      if (!data) return [];
      const { serviceId: id, php, frontDoor } = data;
      const apply: Server['apply'] = (sites) => ask(provider, reportSchema, 'apply', sites);
      return { id, php, frontDoor, pluginId: provider.pluginId, apply };
    });
  }

  /** The server through which all sites are reached. */
  get frontDoor(): Server | undefined {
    return this.servers.find(({ frontDoor }) => frontDoor);
  }

  /** One entry for each site that any server has seen a request for. */
  async activity(): Promise<contracts.SiteActivity[]> {
    // The method is optional, so a server that fails is taken to have seen nothing.
    const answers = this.#servers().map((provider) =>
      ask(provider, activitySchema, 'activity').catch(() => []),
    );
    const merged = new Map<string, contracts.SiteActivity>();
    for (const { domain, open, lastAt } of (await Promise.all(answers)).flat()) {
      const other = merged.get(domain) ?? { open: 0, lastAt: 0 };
      // A request that is passed on is open in two servers.
      merged.set(domain, {
        domain,
        open: Math.max(open, other.open),
        lastAt: Math.max(lastAt, other.lastAt),
      });
    }
    return [...merged.values()];
  }

  get resolvesNames(): boolean {
    return this.listeners().some(({ metadata }) => resolverSchema.safeParse(metadata).success);
  }

  get issuesCertificates(): boolean {
    return this.#certificates().length > 0;
  }

  php({ mayReuse = false } = {}): Promise<Supply<contracts.PhpRuntime[]>> {
    return supply(this.#php()[0], 'PHP', (provider) =>
      this.#askOrReuse(mayReuse, provider, runtimesSchema, 'list'),
    );
  }

  /** By domain. */
  async certificates(
    sites: readonly Site[],
    { mayReuse = false } = {},
  ): Promise<Map<string, Supply<contracts.Certificate>>> {
    const nameLists = sites.map(({ domain, aliases }) => [domain, ...aliases]);
    const { value: issued, missing } = await supply(this.#certificates()[0], 'certificates', (provider) =>
      this.#askOrReuse(mayReuse, provider, certificatesSchema.length(sites.length), 'issue', nameLists),
    );
    const supplyOf = (n: number): Supply<contracts.Certificate> => {
      if (!issued) return { missing };
      const answer = issued[n]!;
      return 'error' in answer
        ? { missing: `it got no certificate: ${sentence(answer.error)}` }
        : { value: answer };
    };
    return new Map(sites.map(({ domain }, n) => [domain, supplyOf(n)]));
  }

  /** A plugin has the sites refreshed when its answer changes, so the last one of an unloaded plugin still holds. */
  async #askOrReuse<T>(
    mayReuse: boolean,
    provider: Provider,
    schema: z.ZodType<T>,
    method: string,
    ...args: unknown[]
  ): Promise<T> {
    const question = JSON.stringify([method, args]);
    const last = this.#lastAnswers.get(provider);
    if (mayReuse && provider.isUnloaded() && last?.question === question) return last.answer as T;
    this.#lastAnswers.delete(provider);
    const answer = await ask(provider, schema, method, ...args);
    this.#lastAnswers.set(provider, { question, answer });
    return answer;
  }
}
