import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { HeadStart } from '../src/daemon/plugins/head-start.ts';
import { pluginCommand } from '../src/daemon/plugins/plugin-command.ts';
import { discover, pluginRoots } from '../src/daemon/plugins/discovery.ts';
import { DEFAULT_PLUGIN_HEAP_MEGABYTES } from '../src/protocol/home.ts';
import { ROOT, scratchFolder, startDaemon } from './support/index.ts';

const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** The ids of the plugins whose processes the daemon would take over. */
async function claimedIn(home) {
  const headStart = new HeadStart(home, ROOT);
  onTestFinished(() => headStart.dismiss());
  const { valid } = await discover(pluginRoots(ROOT, home), [], [], version);
  valid.forEach(() => headStart.startBatch());
  return valid.flatMap((plugin) => {
    const { id } = plugin.manifest;
    const command = pluginCommand(plugin, join(home, 'plugins', id), ROOT, DEFAULT_PLUGIN_HEAP_MEGABYTES);
    return headStart.claim(command)?.child.kill() ? id : [];
  });
}

test('the bundled plugins that a start loads are started early, with the commands that the daemon would run', async () => {
  const plugins = { 'wdc.system': { enabled: false }, 'wdc.ssl': { enabled: true } };
  const home = await scratchFolder({
    'state.json': JSON.stringify({ format: 1, plugins, services: {} }),
    'plugins/wdc.processes/commands.json': '{}',
  });
  expect(await claimedIn(home)).toEqual(['wdc.gateway', 'wdc.processes', 'wdc.ssl']);
});

test.each(['daemon.lock', 'restore.unfinished', 'state.json'])(
  'a home with a doubtful %s is left alone',
  async (name) => {
    const home = await scratchFolder({ [name]: '{' });
    expect(await claimedIn(home)).toEqual([]);
    expect(existsSync(join(home, 'plugins'))).toBe(false);
  },
);

test.runIf(process.platform === 'linux')(
  'a process that was started with other limits is ended, not used',
  async () => {
    const daemon = await startDaemon({ defaults: true, config: { plugins: { heapMegabytes: 200 } } });
    const { pid } = daemon.child;
    const heapFlags = () =>
      readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
        .trim()
        .split(' ')
        .flatMap(
          (child) => readFileSync(`/proc/${child}/cmdline`, 'utf8').match(/--max-old-space-size=\d+/) ?? [],
        );
    await expect.poll(heapFlags).toEqual(Array.from({ length: 2 }, () => '--max-old-space-size=200'));
  },
);
