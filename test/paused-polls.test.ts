import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { initializing, isAlive, LONG, running, sharedDaemon, until } from './support/index.ts';

const daemon = sharedDaemon({
  config: { plugins: { unloadAfterMs: 1 }, idle: { afterMs: 50, pollMs: 1000 } },
});

/** Its server computes while the file `busy` exists. The plugin charts the number in `depth`, and notes each process. */
async function startCharting(id, manifest = { unloadWhenIdle: true }) {
  const server = `setInterval(() => { while (fs.existsSync('busy')); }, 200)`;
  const code = initializing(
    `const path = (name) => ctx.dataDir + '/' + name;
     appendFileSync(path('pids'), process.pid + '\\n');
     appendFileSync(path('depth'), '');
     await ctx.supervisor.define({
       id: '${id}', autostart: true, command: process.execPath, args: ['-e', ${JSON.stringify(server)}],
       cwd: ctx.dataDir, configFiles: [{ name: 'own.conf', initial: '' }],
     });
     const pause = { services: ['${id}'], onPause: () => writeFileSync(path('polls'), 'paused') };
     void (async () => {
       do {
         writeFileSync(path('polls'), 'polling');
         ctx.events.emitMetrics('${id}', { depth: Number(readFileSync(path('depth'), 'utf8')) + 7 });
       } while (await ctx.events.nextPoll(10, undefined, pause));
     })();`,
    `import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';`,
  );
  const plugin = await running(daemon, `test.${id}`, code, { permissions: { process: true }, ...manifest });
  const stream = await daemon.events();
  const isCharted = ({ services }) =>
    services.some(({ serviceId, values }) => serviceId === id && values.depth);
  const { timestamp: from } = await until(() => stream.of('metrics').find(isCharted));
  stream.close();

  // By its files, since asking the console would end its idle time.
  const read = (name) => readFileSync(join(plugin.dataDir, name), 'utf8');
  const pids = () => read('pids').trim().split('\n').map(Number);
  return {
    from,
    pids,
    write: (name, text) => writeFileSync(join(plugin.dataDir, name), text),
    paused: () => until(() => read('polls') === 'paused', 'the polls to pause'),
    /** Resolves to the number of its processes so far. */
    unloaded: () => until(() => !pids().some(isAlive) && pids().length, 'the plugin to be unloaded'),
  };
}

test(
  'a plugin whose polls have paused is unloaded, and whoever reads metrics has it loaded again',
  LONG,
  async () => {
    const plugin = await startCharting('held');
    const { pid } = await daemon.service('held');
    await plugin.unloaded();
    // For longer than a value lasts by itself.
    const deadline = Date.now() + 7000;
    await until(() => Date.now() > deadline);
    await plugin.unloaded();
    plugin.write('depth', '1');

    const { points } = await daemon.get(`/api/services/held/metrics?from=${plugin.from}`);
    expect(points.length).toBeGreaterThan(6);
    expect(points.slice(0, 6).map(({ values }) => values.depth)).toEqual([7, 7, 7, 7, 7, 7]);
    await expect.poll(() => daemon.service('held')).toMatchObject({ pid, metrics: { depth: 8 } });
  },
);

test('a plugin that may not be unloaded pauses in its process', async () => {
  const plugin = await startCharting('kept', {});
  await plugin.paused();
  plugin.write('depth', '1');
  await expect.poll(() => daemon.service('kept')).toMatchObject({ metrics: { depth: 8 } });
  expect(plugin.pids()).toHaveLength(1);
});

test.each([
  ['its server gets to work', 'busy'],
  ['a config file is saved in an editor', 'own.conf'],
])('it is loaded again when %s', LONG, async (_, file) => {
  const plugin = await startCharting(file.replace('.', '-'));
  // Its config file is new at first, which ends each pause.
  const deadline = Date.now() + 7000;
  await until(() => Date.now() > deadline);
  const before = await plugin.unloaded();
  plugin.write(file, 'x');
  await expect.poll(() => plugin.pids().length).toBeGreaterThan(before);
});
