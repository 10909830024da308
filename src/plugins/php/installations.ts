import { existsSync } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join } from 'node:path';
import type { PluginContext, VersionsDefinition } from '../../sdk/index.ts';
import { SERVICE, type PhpPluginSettings } from './settings.ts';

const VERSION_TIMEOUT_MS = 5000;
const HOMEBREW = ['/opt/homebrew', '/usr/local', '/home/linuxbrew/.linuxbrew'];

export interface Installation {
  /** Major and minor. */
  version: string;
  release: string;
  fpm: string;
  cli: string | null;
  isDefault: boolean;
}

export const majorMinor = (text: string): string | undefined => /\d+\.\d+/.exec(text)?.[0];

export function whereToLook(): VersionsDefinition {
  const folders = ['/usr/sbin', '/usr/local/sbin', ...(process.env['PATH'] ?? '').split(delimiter)];
  // A digit must follow the name, since every match is run, and scripts such as php-fpm-healthcheck exist.
  const versioned = [...new Set(folders)]
    .filter(isAbsolute)
    .flatMap((folder) => [9, 8, 7, 5].map((major) => join(folder, `php-fpm${major}*`)));
  const homebrew = HOMEBREW.map((prefix) => `${prefix}/opt/php*/sbin/php-fpm`);
  return { args: ['-v'], paths: [...versioned, ...homebrew, '/opt/remi/php*/root/usr/sbin/php-fpm'] };
}

/** One installation per major and minor version, newest first: the chosen binary, or else the latest release. */
export async function findInstallations(ctx: PluginContext<PhpPluginSettings>): Promise<Installation[]> {
  const byVersion = new Map<string, Omit<Installation, 'cli'>>();
  for (const { path, version: release, active } of await ctx.supervisor.versionsOf(SERVICE)) {
    const version = majorMinor(release);
    if (version && (active || !byVersion.has(version)))
      byVersion.set(version, { version, release, fpm: path, isDefault: active });
  }
  return Promise.all([...byVersion.values()].map(async (each) => ({ ...each, cli: await cliOf(each, ctx) })));
}

/** A plain `php` beside it may be any version, as on Debian, so each candidate is asked. */
async function cliOf(
  { fpm, version }: Omit<Installation, 'cli'>,
  { runner }: PluginContext<PhpPluginSettings>,
): Promise<string | null> {
  const names = new Set([`php${version}`, basename(fpm).replace('-fpm', ''), 'php']);
  const candidates = [dirname(fpm), join(fpm, '../../bin')].flatMap((folder) =>
    [...names].map((name) => join(folder, name)),
  );
  for (const path of candidates.filter((each) => existsSync(each))) {
    const signal = AbortSignal.timeout(VERSION_TIMEOUT_MS);
    const answer = await runner.run(path, ['-v'], { signal }).catch(() => undefined);
    if (/^PHP (\d+\.\d+)/m.exec(answer?.stdout ?? '')?.[1] === version) return path;
  }
  return null;
}
