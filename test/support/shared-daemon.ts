import { join } from 'node:path';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { plugin, TestDaemon } from './daemon.ts';
import { removeFolder, writeTree } from './folders.ts';

/** One daemon for the tests of a file or a `describe`, with the default plugins off. */
export function sharedDaemon(options = {}) {
  const daemon = new TestDaemon();
  beforeAll(() => daemon.open({ defaults: false, ...options }));
  afterAll(() => daemon.dispose());
  return daemon;
}

/** Adds a disabled plugin for the length of the current test. Its settings and logs stay, so use each id once. */
export async function install(daemon, id, code = 'export default {}', manifest = {}, files = {}) {
  const folder = join(daemon.pluginDir, id);
  await writeTree(daemon.pluginDir, plugin(id, code, manifest, files));
  onTestFinished(async () => {
    await daemon.request('POST', `/api/plugins/${id}/disable?cascade=true`);
    await removeFolder(folder);
  });
  await daemon.post('/api/plugins/rescan');
  return {
    id,
    folder,
    dataDir: join(daemon.home, 'plugins', id),
    enable: (query = '') => daemon.request('POST', `/api/plugins/${id}/enable${query}`),
    disable: (query = '') => daemon.request('POST', `/api/plugins/${id}/disable${query}`),
    info: () => daemon.plugin(id),
    log: () => daemon.pluginLogOf(id),
    // These four go to the plugin's own endpoints.
    get: (path) => daemon.get(`/api/plugin/${id}${path}`),
    post: (path, body) => daemon.post(`/api/plugin/${id}${path}`, body),
    request: (method, path, body) => daemon.request(method, `/api/plugin/${id}${path}`, body),
    fetch: (path, init) => daemon.fetch(`/api/plugin/${id}${path}`, init),
  };
}

/** Like `install`, and throws unless the plugin then starts. */
export async function running(daemon, ...definition) {
  const added = await install(daemon, ...definition);
  const { body } = await added.enable();
  if (body.state !== 'running') throw new Error(`${added.id} did not start: ${JSON.stringify(body)}`);
  return added;
}

/** The code of a plugin whose `initialize` has this body. */
export const initializing = (body, preamble = '') =>
  `${preamble}\nexport default { async initialize(services, ctx) { ${body} } };`;
