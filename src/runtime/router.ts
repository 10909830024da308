import type { EndpointHandler, Endpoints } from '../sdk/endpoints.ts';

interface Route {
  method: string;
  segments: string[];
  handler: EndpointHandler;
}

export type Match =
  | { handler: EndpointHandler; params: Record<string, string> }
  /** No handler. `allowed` has the methods that the path does take. */
  | { allowed: string[] };

const split = (path: string): string[] => path.split('/').filter(Boolean);

/** Both `:name` and `{name}` mark a parameter. */
const parameterIn = (segment: string): string | undefined =>
  /^(?::(\w+)|\{(\w+)\})$/.exec(segment)?.slice(1).join('');

/** Sorts fixed segments before parameters, and those before a wildcard. */
const looseness = ({ segments }: Route): string =>
  segments.map((segment) => (segment === '*' ? 2 : parameterIn(segment) ? 1 : 0)).join('');

function paramsOf(pattern: string[], actual: string[]): Record<string, string> | undefined {
  const params: Record<string, string> = {};
  for (const [position, segment] of pattern.entries()) {
    if (segment === '*') return { ...params, '*': actual.slice(position).join('/') };
    const [name, value] = [parameterIn(segment), actual[position]];
    if (value === undefined || (!name && segment !== value)) return undefined;
    if (name) params[name] = value;
  }
  return pattern.length === actual.length ? params : undefined;
}

/** A plugin's endpoints. The most specific route wins, whatever the order in which they were added. */
export class Router {
  #routes: Route[] = [];

  readonly endpoints: Endpoints = {
    get: (path, handler) => this.#add('GET', path, handler),
    post: (path, handler) => this.#add('POST', path, handler),
    put: (path, handler) => this.#add('PUT', path, handler),
    patch: (path, handler) => this.#add('PATCH', path, handler),
    delete: (path, handler) => this.#add('DELETE', path, handler),
  };

  /** `path` is percent-encoded. */
  match(method: string, path: string): Match {
    const actual = split(path).map(decodeURIComponent);
    const allowed = new Set<string>();
    for (const route of this.#routes) {
      const params = paramsOf(route.segments, actual);
      if (params && route.method === (method === 'HEAD' ? 'GET' : method))
        return { handler: route.handler, params };
      if (params) allowed.add(route.method);
    }
    return { allowed: [...allowed] };
  }

  #add(method: string, path: string, handler: EndpointHandler): Endpoints {
    const segments = split(path);
    if (
      this.#routes.some((route) => route.method === method && route.segments.join('/') === segments.join('/'))
    ) {
      throw new Error(`The endpoint ${method} ${path} is registered twice.`);
    }
    this.#routes = [...this.#routes, { method, segments, handler }].toSorted((a, b) =>
      looseness(a).localeCompare(looseness(b)),
    );
    return this.endpoints;
  }
}
