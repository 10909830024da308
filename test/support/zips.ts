import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import yazl from 'yazl';

/** A zip of `{ name: content }`, or of `{ name: [content, options] }`. Names are written as they are given. */
export async function zipOf(files) {
  const zip = new yazl.ZipFile();
  Object.entries(files).forEach(([name, value], n) => {
    const [content, options] = Array.isArray(value) ? value : [value];
    zip.addBuffer(Buffer.from(content), String(n), options);
    // The library would refuse, or tidy, the names that these tests are about.
    zip.entries.at(-1).utf8FileName = Buffer.from(name);
  });
  zip.end();
  return buffer(zip.outputStream);
}

export const sha256Of = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** The files of a plugin whose `GET /version` gives its version. `body` runs in its `initialize` first. */
export const pluginFiles = (id, version, { body = '', ...manifest } = {}) => ({
  'plugin.json': JSON.stringify({ id, name: id, version, entry: 'index.mjs', ...manifest }),
  'index.mjs': `import fs from 'node:fs';
    export default { async initialize(services, ctx) { ${body}; ctx.endpoints.get('/version', () => '${version}'); } }`,
});

export async function upload(daemon, body, route = '/api/plugins/install') {
  const response = await daemon.fetch(route, {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/zip' },
  });
  return { status: response.status, body: await response.json() };
}

/** A loopback web server whose answers are `files`, by path. */
export async function serveFiles(files) {
  const server = createServer((request, response) => {
    const content = files[request.url];
    response
      .writeHead(content ? 200 : 404, { 'content-length': Buffer.byteLength(content ?? '') })
      .end(content);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  };
}
