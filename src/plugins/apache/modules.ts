import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** Where Debian, Fedora, Homebrew and Arch, macOS and a build from source keep modules, from the binary's folder. */
const FOLDERS = [
  '../lib/apache2/modules',
  '../lib64/httpd/modules',
  '../lib/httpd/modules',
  '../libexec/apache2',
  '../modules',
];
/** For a binary that is a wrapper script. */
const SYSTEM_BINARIES = '/usr/sbin';

/**
 * What the generated config and common .htaccess files use. Without autoindex, no folder can be listed. Prefork,
 * since with the threaded modules nothing answers for up to a second after each reload.
 */
const MODULES =
  `mpm_prefork unixd log_config authz_core authz_host authz_user authz_groupfile authn_core authn_file
  auth_basic access_compat alias dir env expires filter deflate headers mime rewrite setenvif version`.split(
    /\s+/,
  );
const PROXY_MODULES = [
  'proxy',
  'proxy_fcgi',
  'proxy_http',
  'proxy_balancer',
  'slotmem_shm',
  'lbmethod_byrequests',
];

export interface Module {
  name: string;
  path: string;
}

/** The modules to load. One without a file is taken to be built in. */
export function findModules(command: string | undefined, withSsl: boolean): Module[] {
  const own = command && existsSync(command) ? [dirname(realpathSync(command))] : [];
  const folder = [...own, SYSTEM_BINARIES]
    .flatMap((binaries) => FOLDERS.map((each) => resolve(binaries, each)))
    .find((each) => existsSync(join(each, 'mod_rewrite.so')));
  if (!folder) return [];
  return [...MODULES, ...PROXY_MODULES, ...(withSsl ? ['ssl'] : [])]
    .map((name) => ({ name: `${name}_module`, path: join(folder, `mod_${name}.so`) }))
    .filter(({ path }) => existsSync(path));
}
