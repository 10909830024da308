import type { Command, Option } from 'commander';

/** In the order in which `wdc --help` lists them. A command that is missing here is listed last, under "Commands:". */
const GROUPS: Record<string, string[]> = {
  'Everyday commands:': ['up', 'down', 'open', 'logs', 'requests', 'run', 'exec', 'attach', 'doctor'],
  'Projects:': ['init', 'env', 'snapshot', 'projects', 'mcp'],
  'Services, commands and sites:': ['services', 'commands', 'sites'],
  'The console itself:': [
    'start',
    'stop',
    'status',
    'activity',
    'token',
    'autostart',
    'backup',
    'restore',
    'completion',
    'help',
  ],
  'Plugins and programs:': ['plugins', 'catalog', 'binaries'],
  'Writing plugins:': ['plugin'],
};
const ORDER = Object.values(GROUPS).flat();

const headingOf = (item: Command | Option): string | undefined =>
  Object.keys(GROUPS).find((heading) => GROUPS[heading]?.includes(item.name()));

function rankOf(item: Command | Option): number {
  const index = ORDER.indexOf(item.name());
  return index === -1 ? ORDER.length : index;
}

/** Call it after the commands have been added, since later ones would inherit this for their own subcommands. */
export function groupHelp(program: Command): void {
  program.configureHelp({
    // Commander's own version keeps the order in which the commands were added.
    groupItems<T extends Command | Option>(_all: T[], visible: T[], defaultHeadingOf: (item: T) => string) {
      const groups = new Map<string, T[]>();
      const areOptions = visible.some((item) => 'flags' in item);
      for (const item of areOptions ? visible : visible.toSorted((a, b) => rankOf(a) - rankOf(b))) {
        const heading = (areOptions ? undefined : headingOf(item)) ?? defaultHeadingOf(item);
        groups.set(heading, [...(groups.get(heading) ?? []), item]);
      }
      return groups;
    },
    // Without "[options]", the descriptions fit on one line.
    subcommandTerm: (command) => command.name(),
  });
}
