import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import {
  initializing,
  isAlive,
  plugin,
  run,
  scratchFolder,
  startDaemon,
  TestDaemon,
  until,
} from './support/index.ts';
import { CLI } from './support/daemon.ts';
import { pluginFiles, upload, zipOf } from './support/zips.ts';

const ROUNDS = Number(process.env.WDC_CRASH_ROUNDS ?? 8);

/** The pids of the processes whose command line has this text. */
async function processesWith(text) {
  const { stdout } = await run('ps', ['-Aww', '-o', 'pid=,args=']);
  return stdout
    .split('\n')
    .filter((line) => line.includes(text))
    .map((line) => Number.parseInt(line));
}

test(
  `after each of ${ROUNDS} kills at a random moment, every acknowledged change is there`,
  { timeout: ROUNDS * 20_000 },
  async () => {
    const marker = `600.${process.pid}`;
    const service = `{ id: 'kept', command: 'sleep', args: ['${marker}'], autostart: true, configFiles: [{ name: 'a.conf', initial: '0' }], reloadConfig() {} }`;
    const daemon = await startDaemon({
      config: { restarts: { trialMs: 1 } },
      plugins: {
        ...plugin('test.toggled', 'export default {}'),
        ...plugin('test.kept', initializing(`ctx.supervisor.define(${service});`), {
          permissions: { process: true },
          settings: { properties: { n: { type: 'integer', default: 0 } } },
        }),
      },
      enable: ['test.kept'],
    });
    const install = async (n) =>
      expect((await upload(daemon, await zipOf(pluginFiles('test.installed', `1.0.${n}`)))).status).toBe(200);
    await install(0);
    await daemon.post('/api/plugins/test.installed/enable');

    const configFile = async () => (await daemon.get('/api/services/kept/config')).files[0];
    const counters = [
      {
        write: (n) => daemon.put('/api/plugins/test.kept/settings', { n }),
        read: async () => (await daemon.get('/api/plugins/test.kept/settings')).n,
      },
      {
        write: async (n) =>
          daemon.post('/api/services/kept/config', { ...(await configFile()), content: `${n}` }),
        read: async () => Number((await configFile()).content),
      },
      {
        write: install,
        read: async () => Number((await daemon.get('/api/plugin/test.installed/version')).split('.')[2]),
      },
      {
        write: (n) => daemon.post(`/api/plugins/test.toggled/${n % 2 ? 'enable' : 'disable'}`),
        read: async () => Number((await daemon.plugin('test.toggled')).enabled),
        modulo: 2,
      },
    ].map((counter) => ({ acknowledged: 0, underWay: false, modulo: Infinity, ...counter }));

    /** Each round is killed a moment after a chosen one of its requests has been sent. */
    for (const [requests, lagMs] of fc.sample(fc.tuple(fc.integer({ min: 4, max: 14 }), fc.nat(40)), {
      seed: 8,
      numRuns: ROUNDS,
    })) {
      const pluginPids = (await daemon.get('/api/plugins')).flatMap(({ pid }) => pid ?? []);
      let sent = 0;
      const work = async (counter) => {
        while (sent < requests) {
          if (++sent === requests) setTimeout(() => daemon.child.kill('SIGKILL'), lagMs);
          counter.underWay = true;
          await counter.write(counter.acknowledged + 1);
          Object.assign(counter, { acknowledged: counter.acknowledged + 1, underWay: false });
        }
      };
      const failures = (await Promise.allSettled(counters.map(work))).flatMap(({ reason }) => reason ?? []);
      expect(failures.filter((error) => !(error instanceof TypeError))).toEqual([]);
      await daemon.exited;
      await expect.poll(() => pluginPids.filter(isAlive)).toEqual([]);

      await daemon.launch();
      for (const counter of counters) {
        const { acknowledged, underWay, modulo } = counter;
        const value = await counter.read();
        expect([acknowledged, acknowledged + Number(underWay)].map((n) => n % modulo)).toContain(value);
        Object.assign(counter, { acknowledged: value, underWay: false });
      }
      const { pid } = await until(() =>
        daemon.service('kept').then((info) => info.state === 'running' && info),
      );
      expect(await processesWith(`sleep ${marker}`)).toEqual([pid]);
    }
    expect(counters[0].acknowledged).toBeGreaterThan(0);
  },
);

test('a process that has since got the pid of a service is left alone', async () => {
  const service = `ctx.supervisor.define({ id: 'gone', command: 'sleep', args: ['600'], autostart: true });`;
  const daemon = await startDaemon({
    plugins: plugin('test.gone', initializing(service), { permissions: { process: true } }),
    enable: ['test.gone'],
  });
  const { pid } = await daemon.service('gone');
  await daemon.stop('SIGKILL');
  process.kill(pid, 'SIGKILL');

  const stranger = spawn('sleep', ['600'], { detached: true });
  onTestFinished(() => stranger.kill());
  const records = readdirSync(join(daemon.home, 'run')).map((name) => join(daemon.home, 'run', name));
  const record = records.find((path) => readFileSync(path, 'utf8').includes(`"pid":${pid},`));
  writeFileSync(record, readFileSync(record, 'utf8').replace(`"pid":${pid},`, `"pid":${stranger.pid},`));
  await daemon.launch();
  expect(isAlive(stranger.pid)).toBe(true);
});

test.runIf(process.platform === 'linux').each([
  ['Ctrl-C', (terminal) => terminal.stdin.write('\x03')],
  ['closing the terminal', (terminal) => terminal.kill('SIGKILL')],
])('%s stops everything, dependants first', async (_, interrupt) => {
  const folder = await scratchFolder();
  const order = join(folder, 'order');
  const member = (name, manifest) => {
    const script = `trap 'echo ${name} service >> ${order}; exit' TERM; echo up; sleep 600 & wait`;
    const code = `import { appendFileSync } from 'node:fs'; export default {
      initialize: (_, ctx) => ctx.supervisor.define({ id: '${name}', command: 'sh', args: ['-c', ${JSON.stringify(script)}], readyText: 'up', autostart: true }),
      stop: () => appendFileSync('${order}', '${name} plugin\\n') }`;
    return plugin(`test.${name}`, code, { permissions: { process: true }, ...manifest });
  };
  const daemon = await TestDaemon.start({
    defaults: false,
    plugins: { ...member('base'), ...member('top', { dependencies: { hard: ['test.base'] } }) },
    enable: ['test.base', 'test.top'],
  });
  onTestFinished(() => daemon.dispose());
  await daemon.stop();
  writeFileSync(order, '');

  // `script` gives it a real terminal.
  const command = `exec '${process.execPath}' '${CLI}' start --no-open --port ${daemon.port} --plugin-dir '${daemon.pluginDir}'`;
  const terminal = spawn('script', ['-qefc', command, '/dev/null'], {
    env: { ...process.env, WDC_HOME: daemon.home },
  });
  await once(terminal.stdout, 'data');
  const pids = await until(async () => {
    const all = [await daemon.get('/api/status'), ...(await daemon.get('/api/services'))];
    return (
      all.length === 3 &&
      all.every(({ state = 'running' }) => state === 'running') &&
      all.map(({ pid }) => pid)
    );
  });
  interrupt(terminal);
  await expect.poll(() => pids.filter(isAlive)).toEqual([]);
  expect(readFileSync(order, 'utf8')).toBe('top service\ntop plugin\nbase service\nbase plugin\n');
});
