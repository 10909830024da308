import type { Command } from 'commander';
import type { Composition, CompositionPart } from '../protocol/composition.ts';
import type { PluginInfo, ToggleResult } from '../protocol/plugins.ts';
import type { ServiceInfo } from '../protocol/services.ts';
import { call } from './client.ts';
import { CommandError } from './exit.ts';
import { addInstallCommands } from './install-commands.ts';
import { JSON_FLAG, printable, show, table, withErrors, type JsonOption } from './output.ts';

const CASCADE_HELP = {
  enable: 'also enable the plugins that it needs',
  disable: 'also disable the plugins that need it',
};

export function addPluginCommands(program: Command): void {
  const plugins = program.command('plugins').description('list, install and switch plugins');

  plugins
    .command('list')
    .description('list all plugins')
    .option(...JSON_FLAG)
    .action(async (options: JsonOption) =>
      show(options, await call<PluginInfo[]>('GET', '/api/plugins'), (all) =>
        withErrors(
          table([
            ['ID', 'NAME', 'VERSION', 'STATE'],
            ...all.map(({ id, name, version, state }) => [id, name, version, state]),
          ]),
          all,
        ),
      ),
    );

  for (const action of ['enable', 'disable'] as const) {
    plugins
      .command(`${action} <id>`)
      .description(`switch a plugin ${action === 'enable' ? 'on' : 'off'}`)
      .option('--cascade', CASCADE_HELP[action])
      .option(...JSON_FLAG)
      .action(async (id: string, options: JsonOption & { cascade?: boolean }) => {
        const result = await call<ToggleResult>(
          'POST',
          `/api/plugins/${encodeURIComponent(id)}/${action}?cascade=${Boolean(options.cascade)}`,
        );
        show(
          options,
          result,
          ({ cascaded }) =>
            `${action === 'enable' ? 'Enabled' : 'Disabled'} ${[id, ...cascaded].join(', ')}.`,
        );
        if (result.state === 'failed') throw new CommandError(result.error ?? `${id} failed.`);
        if (action === 'disable') return;
        for (const { pluginId, error } of await call<ServiceInfo[]>('GET', '/api/services'))
          if (error && [id, ...result.cascaded].includes(pluginId)) console.error(printable(error));
      });
  }

  addInstallCommands(plugins);

  plugins
    .command('why <id>')
    .description('show what a plugin imports and exports, and why it cannot run')
    .option(...JSON_FLAG)
    .action(async (id: string, options: JsonOption) => {
      const all = (await call<Composition>('GET', '/api/composition')).parts.filter(
        ({ kind }) => kind === 'plugin',
      );
      const plugin = all.find(({ name }) => name === id);
      if (!plugin)
        throw new CommandError(`There is no plugin "${id}". \`wdc plugins list\` shows what there is.`);
      const usedBy = all
        .filter(({ imports }) => imports.some(({ boundTo }) => boundTo.includes(id)))
        .map(({ name }) => name);
      show(options, { ...plugin, usedBy }, explain);
    });
}

function explain({
  name,
  enabled,
  origin,
  createdInMs,
  rejection,
  imports,
  exports,
  usedBy,
}: CompositionPart & { usedBy: string[] }): string {
  const section = (title: string, lines: string[]) =>
    lines.length > 0 ? [`\n${title}:`, ...lines.map((line) => `  ${line}`)] : [];
  const started = createdInMs === null ? '' : `, and started in ${Math.round(createdInMs)} ms`;
  const lines = [
    `${name} is ${enabled ? 'enabled' : 'disabled'}${started}.`,
    ...section(
      enabled ? 'It cannot run (root cause first)' : 'It could not run as things are (root cause first)',
      rejection?.causes ?? [],
    ),
    ...section('Origin', [origin]),
    ...section(
      'Imports',
      imports.map(
        ({ contract, cardinality, boundTo }) =>
          `${contract} (${cardinality})${enabled ? ` from ${boundTo.join(', ') || 'nothing'}` : ''}`,
      ),
    ),
    ...section(
      'Exports',
      exports.map(({ contract }) => contract),
    ),
    ...section('Used by', usedBy),
  ];
  return printable(lines.join('\n'));
}
