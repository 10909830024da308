import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder, sharedDaemon } from './support/index.ts';
import { COMMAND_SERVERS, needsServer, SERVERS, sharedServer } from './support/web-servers.ts';

const daemon = sharedDaemon({ enable: ['wdc.php', 'wdc.ssl'] });

const DESCRIBE = `<?php // SECRET
  echo json_encode($_SERVER + ['file' => __FILE__, 'bytes' => strlen(file_get_contents('php://input'))]);`;
const SOURCES = ['b.PHP', 'c.phtml', 'd.phar', 'index.php~', 'index.php.bak', '.hidden/index.php', '.env'];
const PROJECT = {
  'index.php': DESCRIBE,
  'admin/index.php': DESCRIBE,
  'admin/tool.php': DESCRIBE,
  'docs/index.html': 'docs',
  'upload.txt': '<?php echo "RAN" . "IT";',
  ...Object.fromEntries(SOURCES.map((name) => [name, '<?php echo "SECRET";'])),
};
const SCRIPT_PATHS = [
  '/',
  '/index.php',
  '/index.php/',
  '/index.php/x',
  '/admin/',
  '/admin/tool.ph%70',
  '/pretty/url',
];

/** What each server cannot express in a path. */
const AWKWARD = [
  [`Zoë's "café" $HOME #1 100%25 a;b (c) \`d\` <e> &`, []],
  ['{a} {$b}', ['caddy']],
  ['[a]*', ['caddy']],
  ['${HOME}', ['apache', 'caddy']],
  ['what?', ['apache', 'caddy']],
  ['back\\tslash', ['apache', 'caddy']],
];

const servers = new Map(SERVERS.map((id) => [id, sharedServer(daemon, id)]));

describe.each(SERVERS)('%s', (id) => {
  const server = servers.get(id);
  const runsPhp = COMMAND_SERVERS.includes(id);
  beforeEach(({ skip }) => needsServer(id, skip, 'php-fpm', 'curl'));

  test.for(AWKWARD)('a folder named %s is served, or refused by name', async ([name, refusers]) => {
    const folder = await scratchFolder({ [`${name}/a.txt`]: 'text', [`${name}/index.php`]: DESCRIBE });
    const documentRoot = join(folder, name);
    const { status, body } = await server.offer({ documentRoot });
    if (refusers.includes(id)) {
      expect([status, body.message]).toEqual([422, expect.stringContaining(documentRoot)]);
      return;
    }
    expect((await server.ask(body.domain, '/a.txt')).text).toBe('text');
    for (const path of runsPhp ? ['/', '/pretty/url'] : [])
      expect(JSON.parse((await server.ask(body.domain, path)).text).file).toBe(
        join(documentRoot, 'index.php'),
      );
  });

  if (!runsPhp) return;

  test('runs scripts, and sends what is not a file to index.php', async () => {
    const site = await server.site({ files: PROJECT, sslEnabled: true });
    const seen = async (...details) => JSON.parse(await site.text(...details));
    expect(await seen('/')).toMatchObject({
      SCRIPT_NAME: '/index.php',
      DOCUMENT_ROOT: site.documentRoot,
      HTTP_HOST: `${site.domain}:${server.port}`,
      SERVER_PORT: String(server.port),
    });
    for (const path of ['/posts/7?page=2', '/missing.php?page=2', '/a%2Fb?page=2'])
      expect(await seen(path)).toMatchObject({
        SCRIPT_NAME: '/index.php',
        REQUEST_URI: path,
        QUERY_STRING: 'page=2',
      });
    expect(await seen('/admin/')).toMatchObject({ SCRIPT_NAME: '/admin/index.php' });
    expect(await seen('/admin/tool.php/a/b')).toMatchObject({
      SCRIPT_NAME: '/admin/tool.php',
      PATH_INFO: '/a/b',
    });
    expect(await site.text('/docs/')).toBe('docs');

    const upload = { method: 'PUT', body: Buffer.alloc(20e6), headers: { authorization: 'Bearer x' } };
    expect(await seen('/files/1', upload)).toMatchObject({
      REQUEST_METHOD: 'PUT',
      HTTP_AUTHORIZATION: 'Bearer x',
      bytes: 20e6,
    });
    expect(await seen('/', { method: 'DELETE' })).toMatchObject({ REQUEST_METHOD: 'DELETE' });
    expect(JSON.parse((await server.curl(site.domain)).stdout)).toMatchObject({ HTTPS: 'on' });

    for (const path of [...SOURCES, 'b.PHP/', 'c.phtml/x', '.hidden/', 'upload.txt/x.php'])
      expect(await site.text(`/${path}`), path).not.toMatch(/SECRET|RANIT/);
  });

  test("PHP's errors reach the site's error log, however long", async () => {
    const site = await server.site({
      files: { 'index.php': `<?php throw new Exception("Café closed\\n" . str_repeat('x', 5000));` },
    });
    await site.ask('/');
    await expect.poll(() => site.log('error')).toContain('Uncaught Exception: Café closed');
    await expect.poll(() => daemon.logOf(id)).toContainEqual(expect.stringContaining('Café closed'));
  });
});

test('Apache follows .htaccess, which cannot bring out what is kept back', async ({ skip }) => {
  needsServer('apache', skip, 'php-fpm');
  const site = await servers.get('apache').site({
    files: {
      ...PROJECT,
      '.htaccess': String.raw`Options +Indexes -MultiViews
        Require all granted
        Header set X-Mine yes
        <FilesMatch "\.php$">
          SetHandler application/x-httpd-php
        </FilesMatch>
        RewriteEngine On
        RewriteRule ^old/(\d+)$ admin/tool.php?id=$1 [L]
        RewriteRule ^env$ .env [L]
        RewriteRule ^backup$ index.php.bak [L]`,
      'broken/.htaccess': 'NoSuchDirective on',
    },
  });
  const { text, headers } = await site.ask('/old/7');
  expect([JSON.parse(text).QUERY_STRING, headers['x-mine']]).toEqual(['id=7', 'yes']);
  for (const path of ['/env', '/backup', '/.htaccess'])
    expect([403, 404], path).toContain(await site.status(path));
  expect(await site.status('/broken/')).toBe(500);
  await expect.poll(() => site.log('error')).toContain('NoSuchDirective');
});

test('no server sends PHP source while PHP is down or off, and all run it again afterwards', async ({
  skip,
}) => {
  for (const id of SERVERS) needsServer(id, skip, 'php-fpm');
  const sites = [];
  for (const id of COMMAND_SERVERS) sites.push(await servers.get(id).site({ files: PROJECT }));
  const expectEach = async (statuses) => {
    for (const site of sites) {
      for (const path of SCRIPT_PATHS) {
        const { status, text } = await site.ask(path);
        expect(text).not.toContain('SECRET');
        expect(statuses, `${site.server} ${path}`).toContain(status);
      }
      expect(await site.text('/docs/')).toBe('docs');
    }
  };
  onTestFinished(() => daemon.post('/api/plugins/wdc.php/enable'));

  await daemon.post('/api/services/php/stop');
  await expectEach([502, 503]);
  await daemon.post('/api/services/php/start');
  await daemon.post('/api/plugins/wdc.php/disable');
  await expectEach([403, 404]);
  await daemon.post('/api/plugins/wdc.php/enable');
  await expectEach([200]);
});
