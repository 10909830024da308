// What the scripts share. It runs before anything is installed, so it uses only Node.
import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli/main.js');

const INSTALL_STAMP = join(ROOT, 'node_modules/.wdc-installed');
export const BUILD_STAMP = join(ROOT, 'dist/.built');
const BUILD_INPUTS = [
  'src',
  'public',
  'template',
  'index.html',
  'package.json',
  'package-lock.json',
  'vite.config.ts',
  'tsconfig.lib.json',
  'scripts/build.mjs',
];

/** @param {string} message @returns {never} */
export function fail(message) {
  console.error(message);
  process.exit(1);
}

/**
 * Runs a command in the project, and ends this script if it fails.
 * @param {string} command @param {string[]} args @param {NodeJS.ProcessEnv} [env]
 */
export function run(command, args, env = {}) {
  const { status, error } = spawnSync(command, args, {
    cwd: ROOT,
    stdio: 'inherit',
    env: { ...process.env, ...env },
  });
  if (status !== 0) fail(`\`${[command, ...args].join(' ')}\` failed${error ? `: ${error.message}` : ''}.`);
}

/**
 * Runs a Node script in place of this one: signals are passed on, and its exit code becomes ours.
 * @param {string[]} args @param {string} [cwd]
 */
export function handOver(args, cwd = ROOT) {
  const child = spawn(process.execPath, args, { cwd, stdio: 'inherit' });
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP']))
    process.on(signal, () => child.kill(signal));
  child.on('exit', (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
}

/** @param {string} name */
export const tool = (name) => join(ROOT, 'node_modules/.bin', name);

/** @param {string} path */
const readIfThere = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');

export function ensureInstalled() {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    fail(`WebDev Console needs Node 20.19 or later. This is ${process.version}.`);

  // npm is installing right now.
  if (process.env['npm_lifecycle_event'] === 'prepare' && existsSync(tool('vite'))) return;

  const lock = join(ROOT, 'package-lock.json');
  const wanted = createHash('sha256').update(readFileSync(lock)).digest('hex');
  // npm writes this file after each install of its own, so a newer one means that there is nothing to do.
  const npmRecord = statSync(join(ROOT, 'node_modules/.package-lock.json'), { throwIfNoEntry: false });
  const byNpm = npmRecord && npmRecord.mtimeMs >= statSync(lock).mtimeMs && existsSync(tool('vite'));
  if (readIfThere(INSTALL_STAMP) !== wanted && !byNpm) {
    console.log('Installing dependencies…');
    run('npm', ['ci', '--include=dev']);
  }
  if (readIfThere(INSTALL_STAMP) !== wanted) writeFileSync(INSTALL_STAMP, wanted);
}

/** A digest of everything that the build reads. */
export function sourceDigest() {
  const hash = createHash('sha256');
  /** @param {string} path */
  const add = (path) => {
    if (/\.test\.tsx?$|\/fixtures$/.test(path) || !existsSync(join(ROOT, path))) return;
    if (!statSync(join(ROOT, path)).isDirectory()) hash.update(path).update(readFileSync(join(ROOT, path)));
    else for (const name of readdirSync(join(ROOT, path)).toSorted()) add(`${path}/${name}`);
  };
  BUILD_INPUTS.forEach(add);
  return hash.digest('hex');
}

export function ensureBuilt() {
  ensureInstalled();
  if (readIfThere(BUILD_STAMP) === sourceDigest()) return;
  console.log('Building…');
  run(process.execPath, ['scripts/build.mjs']);
}
