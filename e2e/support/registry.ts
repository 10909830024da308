import { once } from 'node:events';
import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { ROOT, run } from '../../test/support/run.ts';

/**
 * An npm registry on loopback that has exactly the packages of this project's lockfile. Their tarballs come from
 * npm's cache, where `npm ci` has left them. Resolves to the environment that makes npm use it.
 */
export async function startRegistry(scratch) {
  const cache = (await run('npm', ['config', 'get', 'cache'], { cwd: ROOT })).stdout.trim();
  const locked = Object.entries(JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).packages)
    .filter(([path]) => path)
    .map(([path, entry]) => ({ name: path.split('node_modules/').at(-1), ...entry }));

  const server = createServer((request, response) => {
    const [name, file] = decodeURIComponent(request.url.slice(1)).split('/-/');
    const releases = locked.filter((each) => each.name === name);
    const tarballOf = ({ version }) => `${name.split('/').at(-1)}-${version}.tgz`;
    const release = releases.find((each) => tarballOf(each) === file);
    const hex = Buffer.from(release?.integrity.slice('sha512-'.length) ?? '', 'base64').toString('hex');
    const path = join(cache, '_cacache/content-v2/sha512', hex.slice(0, 2), hex.slice(2, 4), hex.slice(4));
    if (release && existsSync(path)) return createReadStream(path).pipe(response);
    if (file || releases.length === 0) return response.writeHead(404, `Not in npm's cache. Run npm ci`).end();

    const versions = releases.map((each) => [
      each.version,
      { ...each, dist: { integrity: each.integrity, tarball: `${url}/${name}/-/${tarballOf(each)}` } },
    ]);
    response.setHeader('content-type', 'application/json');
    response.end(
      JSON.stringify({
        name,
        'dist-tags': { latest: releases.at(-1).version },
        versions: Object.fromEntries(versions),
      }),
    );
  }).listen(0, '127.0.0.1');
  await once(server.unref(), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;

  // Without what the npm that runs these tests has set for its own scripts.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_|(https?|all)_proxy$)/i.test(name),
  );
  const settings = {
    registry: url,
    cache: join(scratch, 'npm-cache'),
    userconfig: join(scratch, 'npmrc'),
    audit: 'false',
    fund: 'false',
    update_notifier: 'false',
  };
  return {
    ...Object.fromEntries(inherited),
    ...Object.fromEntries(Object.entries(settings).map(([name, value]) => [`npm_config_${name}`, value])),
  };
}
