import type { PluginContext } from '../../sdk/index.ts';
import { SCAN_FOLDER, scanning } from './ini.ts';
import type { Installation } from './installations.ts';

const TIMEOUT_MS = 15_000;

/** What each version's FPM loads under the console's ini files, which may differ from its command line. */
export async function listExtensions(
  installations: readonly Installation[],
  { runner, dataDir }: Pick<PluginContext, 'dataDir' | 'runner'>,
): Promise<{ name: string; versions: string }[]> {
  const versionsByName = new Map<string, string[]>();
  for (const { fpm, version } of installations) {
    const { stdout } = await runner.run(fpm, ['-d', 'display_errors=0', '-m'], {
      cwd: dataDir,
      env: scanning(SCAN_FOLDER),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    for (const name of new Set(stdout.match(/^\w[\w -]*$/gm)))
      versionsByName.set(name, [...(versionsByName.get(name) ?? []), version]);
  }
  return [...versionsByName]
    .map(([name, versions]) => ({ name, versions: versions.join(', ') }))
    .toSorted((a, b) => a.name.localeCompare(b.name, 'en'));
}
