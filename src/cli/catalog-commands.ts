import { resolve } from 'node:path';
import type { Command } from 'commander';
import { call } from './client.ts';
import { CommandError } from './exit.ts';
import { JSON_FLAG, show, type JsonOption } from './output.ts';

const ROUTE = '/api/catalogs';
const sourceOf = (text: string): string => (/^\w+:\/\//.test(text) ? text : resolve(text));
const current = async () => (await call<{ catalogs: string[] }>('GET', ROUTE)).catalogs;

export function addCatalogCommands(program: Command): void {
  const catalog = program
    .command('catalog')
    .description('choose the catalogs that plugins come from, or publish one');

  catalog
    .command('list')
    .description('list the catalogs')
    .option(...JSON_FLAG)
    .action(async (options: JsonOption) =>
      show(options, await current(), (all) => all.join('\n') || 'No catalog is set.'),
    );

  catalog
    .command('add <source>')
    .description('add a catalog by its URL or folder')
    .action(async (text: string) => {
      await call('PUT', ROUTE, { catalogs: [...(await current()), sourceOf(text)] });
      console.log('Added. `wdc plugins browse` shows what it offers.');
    });

  catalog
    .command('remove <source>')
    .description('remove a catalog; the plugins from it stay')
    .action(async (text: string) => {
      const all = await current();
      const catalogs = all.filter((source) => source !== text && source !== sourceOf(text));
      if (catalogs.length === all.length)
        throw new CommandError(`${text} is not among the catalogs. \`wdc catalog list\` shows them.`);
      await call('PUT', ROUTE, { catalogs });
      console.log('Removed.');
    });

  catalog
    .command('build <folder>')
    .description('write index.json for the zips in a folder, which any web server can then host')
    .option('--base-url <url>', 'where the zips will be, if not beside the index')
    .option(...JSON_FLAG)
    .action(async (folder: string, options: JsonOption & { baseUrl?: string }) => {
      const built = await (
        await import('../tooling/index.ts')
      ).buildCatalog(resolve(folder), options.baseUrl);
      show(options, built, ({ file, releases }) =>
        [...releases.map(({ id, version }) => `${id} ${version}`), `Wrote ${file}.`].join('\n'),
      );
    });
}
