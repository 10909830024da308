import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import type { Proposal } from '../../protocol/sites.ts';
import { JsonFile } from '../store/json-file.ts';
import { domainFor } from './domains.ts';

type Layout = [kind: Proposal['kind'], webRoot: string, ...signs: string[]];

/** The first whose files all exist decides. PHP comes before Node, since PHP projects have a package.json too. */
const PHP_LAYOUTS: Layout[] = [
  ['Laravel', 'public', 'artisan', 'public/index.php'],
  ['Symfony', 'public', 'bin/console', 'public/index.php'],
  ['WordPress', '.', 'wp-load.php'],
  ['WordPress', '.', 'wp-config.php', 'index.php'],
  ['WordPress', 'web', 'web/wp-config.php'],
  ...['web', 'docroot', '.'].map((root): Layout => ['Drupal', root, `${root}/core/lib/Drupal.php`]),
  ...['public', 'web', 'public_html', '.'].map((root): Layout => ['PHP', root, `${root}/index.php`]),
];
const STATIC_ROOTS = ['_site', 'dist', 'build', '.', 'public', 'public_html'];
const WEB_ROOTS = new Set([...STATIC_ROOTS, 'web', 'docroot']);

/** The port on which each tool's dev server listens unless told otherwise. Those built on Vite come before it. */
const DEV_PORTS = Object.entries({
  astro: 4321,
  nuxt: 3000,
  next: 3000,
  '@angular/core': 4200,
  gatsby: 8000,
  vite: 5173,
});
const USUAL_PORT = 3000;

const names = z.record(z.string(), z.string()).optional().catch(undefined);
const packageSchema = z.object({ scripts: names, dependencies: names, devDependencies: names });

async function devPortOf(folder: string): Promise<number | undefined> {
  const file = await JsonFile.read(join(folder, 'package.json'), 'package.json', 1024).catch(() => undefined);
  const { scripts, dependencies, devDependencies } = packageSchema.safeParse(file?.value).data ?? {};
  const script = scripts?.['dev'] ?? scripts?.['start'];
  if (script === undefined) return undefined;
  const named = Number(/(?:--port[= ]|\s-p |\bPORT=)(\d{2,5})\b/.exec(script)?.[1]);
  const uses = { ...dependencies, ...devDependencies };
  return named < 65_536 ? named : (DEV_PORTS.find(([tool]) => tool in uses)?.[1] ?? USUAL_PORT);
}

/** How a folder is best served, judged by its files. Nothing in it is run. */
export async function propose(projectRoot: string): Promise<Omit<Proposal, 'server'>> {
  const has = (file: string) => existsSync(join(projectRoot, file));
  const base = { projectRoot, domain: domainFor(projectRoot), documentRoot: null, upstreamPort: null };
  const php = PHP_LAYOUTS.find(([, , ...signs]) => signs.every(has));
  if (php) return { ...base, kind: php[0], documentRoot: join(projectRoot, php[1]) };
  const upstreamPort = await devPortOf(projectRoot);
  if (upstreamPort) return { ...base, kind: 'Node', upstreamPort };
  const root = STATIC_ROOTS.find((each) => has(join(each, 'index.html'))) ?? '.';
  return { ...base, kind: 'static', documentRoot: join(projectRoot, root) };
}

/** The project that a document root belongs to: its parent, if it looks like that project's web root. */
export function projectOf(documentRoot: string): string {
  const parent = dirname(documentRoot);
  const isProject = ['composer.json', 'package.json', 'artisan', '.git'].some((file) =>
    existsSync(join(parent, file)),
  );
  return WEB_ROOTS.has(basename(documentRoot)) && isProject ? parent : documentRoot;
}

export const usesPhp = (documentRoot: string | null): boolean =>
  documentRoot !== null && existsSync(join(documentRoot, 'index.php'));
