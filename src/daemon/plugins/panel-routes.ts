import { readFile, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import * as z from 'zod';
import { messageOf } from '../../primitives/errors.ts';
import { decodeText } from '../../primitives/text-decoding.ts';
import { Failure } from '../failure.ts';
import type { App } from '../http/app.ts';
import { sendFile } from '../http/send-file.ts';
import type { DaemonOptions } from '../options.ts';
import { sameSecret, type Credentials } from '../store/credentials.ts';
import { REFUSAL_POLICY, showRefusal } from './panel-refusal.ts';
import type { PluginList } from './plugin-list.ts';
import type { UiRegistry } from './ui-registry.ts';

interface Dependencies {
  options: DaemonOptions;
  list: PluginList;
  ui: UiRegistry;
  credentials: Credentials;
}

const notFound = (what: string) =>
  new Failure(404, 'not-found', `${what} is not among the plugin's panel files.`);

async function readPage(path: string, name: string): Promise<string> {
  try {
    return decodeText(await readFile(path));
  } catch (error) {
    throw new Failure(422, 'panel-unreadable', `${name} cannot be shown: ${messageOf(error)}`);
  }
}

/** The frame has no origin of its own, reaches no server but its folder, and talks to the page by message. */
const policyFor = (base: string): string =>
  [
    'sandbox allow-scripts allow-forms',
    "default-src 'none'",
    `script-src ${base} 'unsafe-inline'`,
    `style-src ${base} 'unsafe-inline'`,
    `img-src ${base} data: blob:`,
    `font-src ${base} data:`,
    `connect-src ${base}`,
    "form-action 'none'",
    "frame-ancestors 'self'",
  ].join('; ');

/**
 * Serves the files of custom panels. A frame cannot send the token and must not learn it, so its address holds a
 * ticket instead, which opens that one plugin's panel folders and nothing else.
 */
export function addPanelRoutes(app: App, { options, list, ui, credentials }: Dependencies): void {
  const ticketFor = (id: string) => credentials.derive(`panel ${id}`);
  const pagesOf = (id: string, folder: string) =>
    ui
      .get(id)
      .panels.flatMap(({ type, props }) =>
        type === 'custom' && typeof props['src'] === 'string' ? resolve(folder, props['src']) : [],
      );

  /** The real path of a file, if it lies in the plugin's folder, beside or below one of its panels. */
  const locate = async (id: string, file: string) => {
    await list.loadDeferred((plugin) => plugin.id === id);
    const { folder } = list.getEnabled(id).source;
    const path = await realpath(resolve(folder, file)).catch(() => '');
    const hidden = relative(folder, path)
      .split(sep)
      .some((segment) => segment.startsWith('.'));
    const isFile = path !== '' && (await stat(path)).isFile();
    if (!isFile || hidden || !pagesOf(id, folder).some((page) => path.startsWith(dirname(page) + sep)))
      throw notFound(file);
    return { path, inFolder: relative(folder, path) };
  };

  const schema = {
    summary: 'The address from which a frame can load a custom panel',
    params: z.object({ id: z.string() }),
    querystring: z.object({ src: z.string() }),
    response: { 200: z.object({ url: z.string() }) },
  };
  app.get('/api/plugins/:id/panel', { schema }, async ({ params: { id }, query }) => {
    const { inFolder } = await locate(id, query.src);
    return { url: `/panel/${id}/${ticketFor(id)}/${inFolder.split(sep).map(encodeURIComponent).join('/')}` };
  });

  type Route = { Params: { id: string; ticket: string; '*': string } };
  app.get<Route>(
    '/panel/:id/:ticket/*',
    { config: { access: 'ticket' }, schema: { hide: true }, errorHandler: showRefusal },
    async (request, reply) => {
      const { id, ticket, '*': file } = request.params;
      void reply.header('content-security-policy', REFUSAL_POLICY);
      if (!sameSecret(ticket, ticketFor(id)))
        throw new Failure(401, 'unauthorized', 'The ticket is wrong. Reload the page.');
      const { path, inFolder } = await locate(id, file);
      void reply.headers({
        'content-security-policy': policyFor(`http://${request.headers.host}/panel/${id}/${ticket}/`),
        'cross-origin-resource-policy': 'cross-origin',
        'access-control-allow-origin': 'null',
      });
      if (!/\.html?$/i.test(path)) return sendFile(reply, dirname(path), basename(path));

      const bridge = await readFile(join(options.packageRoot, 'dist/runtime/panel-bridge.js'), 'utf8');
      const page = (await readPage(path, inFolder)).replace(/^\s*<!doctype[^>]*>/i, '');
      return reply.type('text/html; charset=utf-8').send(`<!doctype html><script>${bridge}</script>${page}`);
    },
  );
}
