import { existsSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { build, formatMessages, type BuildFailure, type Message } from 'esbuild';
import { OWN_PACKAGE, type Project } from './project.ts';

const SOURCES = ['src/index.ts', 'src/index.mts', 'src/index.js', 'src/index.mjs'];
/** For the CommonJS packages among what is bundled. */
const REQUIRE =
  "import { createRequire as wdcRequire } from 'node:module'; const require = wdcRequire(import.meta.url);";

const describe = async (errors: Message[]): Promise<string> =>
  (await formatMessages(errors, { kind: 'error' })).join('').trim();

/** The file from which the entry is built. A plugin without one is run as it is written. */
export function sourceOf({ folder, manifest }: Project): string | undefined {
  if (resolve(folder, manifest.entry).startsWith(join(folder, 'src') + sep)) return undefined;
  return SOURCES.find((file) => existsSync(join(folder, file)));
}

/** Bundles the source with all that it imports, except the packages under `dependencies`. */
export async function buildPlugin(project: Project): Promise<void> {
  const { folder, manifest, packageJson } = project;
  const source = sourceOf(project);
  if (!source) return;
  if (!resolve(folder, manifest.entry).startsWith(folder + sep) || !manifest.entry.endsWith('.mjs'))
    throw new Error(
      `\`plugin.json\`: \`entry\` is built from ${source}, so it must be an .mjs file in the plugin's folder, such as dist/index.mjs.`,
    );
  try {
    await build({
      absWorkingDir: folder,
      entryPoints: [source],
      outfile: manifest.entry,
      bundle: true,
      platform: 'node',
      format: 'esm',
      target: 'node20.19',
      sourcemap: true,
      logLevel: 'silent',
      banner: { js: REQUIRE },
      external: Object.keys({ ...packageJson.dependencies, ...packageJson.optionalDependencies }).filter(
        (name) => name !== OWN_PACKAGE,
      ),
    });
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    const hint = existsSync(join(folder, 'node_modules'))
      ? ''
      : '\nThere is no node_modules folder yet. Run `npm install`.';
    throw new Error((await describe(errors)) + hint, {
      cause: error,
    });
  }
}

/** Throws for a syntax error in a plugin that is run as it is written, whose place Node would not give. */
export async function checkSyntax(project: Project): Promise<void> {
  if (sourceOf(project)) return;
  await build({
    absWorkingDir: project.folder,
    entryPoints: [project.manifest.entry.replaceAll('\\', '/')],
    bundle: true,
    write: false,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    logLevel: 'silent',
  }).catch(async (error: BuildFailure) => {
    const errors = error.errors.filter(({ text }) =>
      /^(Expected|Unexpected|Unterminated|Syntax error)/.test(text),
    );
    if (errors.length > 0) throw new Error(await describe(errors));
  });
}
