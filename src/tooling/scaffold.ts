import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { pluginIdSchema } from '../protocol/manifest.ts';
import { SHELL_ROUTES } from '../protocol/ui.ts';
import { processRunner } from '../runtime/process-runner.ts';
import { OWN_PACKAGE } from './project.ts';

interface ScaffoldOptions {
  id: string;
  folder: string;
  packageRoot: string;
  wdcVersion: string;
  /** Where npm gets this package from. The default is a copy of the running one, kept in the project. */
  sdk?: string;
}

async function vendorCopy(folder: string, packageRoot: string, wdcVersion: string): Promise<string> {
  const vendor = join(folder, 'vendor');
  await mkdir(vendor);
  const args = ['pack', packageRoot, '--ignore-scripts', '--loglevel=error', '--no-update-notifier'];
  const { code, stderr } = await processRunner.run('npm', args, { cwd: vendor });
  if (code !== 0)
    throw new Error(
      `npm could not copy the SDK into the project. Name a tarball or git URL with --sdk.\n${stderr}`,
    );
  return `file:vendor/${OWN_PACKAGE}-${wdcVersion}.tgz`;
}

/** Writes a new plugin project from the template. It never writes into a folder that holds anything but .git. */
export async function scaffold({ id, folder, packageRoot, wdcVersion, sdk }: ScaffoldOptions): Promise<void> {
  const problem =
    pluginIdSchema.safeParse(id).error?.issues[0]?.message ??
    (id.startsWith('wdc.') && 'may not start with "wdc.", which is for bundled plugins');
  if (problem) throw new Error(`A plugin's id ${problem}. Found "${id}".`);
  if ((await readdir(folder).catch(() => [])).some((name) => name !== '.git'))
    throw new Error(`${folder} is not empty. Name another folder.`);
  await mkdir(folder, { recursive: true });

  const short = id.split('.').at(-1)!.slice(0, 50);
  const values: Record<string, string> = {
    ID: id,
    NAME: short.charAt(0).toUpperCase() + short.slice(1).replaceAll(/[-_]+/g, ' '),
    SLUG: SHELL_ROUTES.includes(short) ? `my-${short}` : short,
    WDC_VERSION: wdcVersion,
    SDK: JSON.stringify(sdk ?? (await vendorCopy(folder, packageRoot, wdcVersion))).slice(1, -1),
  };
  const template = join(packageRoot, 'dist/template');
  for (const entry of await readdir(template, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const source = join(entry.parentPath, entry.name);
    // npm leaves some dotted names out of a package, so the template spells them with an underscore.
    const target = join(folder, relative(template, source).replace(/^_/, '.'));
    await mkdir(dirname(target), { recursive: true });
    await writeFile(
      target,
      (await readFile(source, 'utf8')).replaceAll(
        /%([A-Z_]+)%/g,
        (whole, key: string) => values[key] ?? whole,
      ),
    );
  }
}
