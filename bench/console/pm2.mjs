// pm2, driven through its own client library, which is its quickest interface.
import { closeSync, mkdtempSync, openSync, readFileSync, readSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { until } from '../../dist/testing/index.js';

const require = createRequire(import.meta.url);

function tailOf(path) {
  const [file, bytes] = [openSync(path), Buffer.alloc(200)];
  readSync(file, bytes, { position: Math.max(0, statSync(path).size - bytes.length) });
  closeSync(file);
  return bytes.toString();
}

export async function start() {
  const home = mkdtempSync(join(tmpdir(), 'pm2-bench-'));
  // Before pm2 is loaded, so that it calls no outside host and uses no real home.
  Object.assign(process.env, {
    PM2_HOME: home,
    PM2_DISCRETE_MODE: 'true',
    PM2_DISABLE_VERSION_CHECK: 'true',
    PM2_NO_INTERACTION: 'true',
    PM2_SILENT: 'true',
  });
  const startedAt = performance.now();
  const pm2 = require('pm2');
  const call = (method, ...args) => promisify(pm2[method]).apply(pm2, args);
  await call('connect');
  const startMs = performance.now() - startedAt;
  const pid = Number(readFileSync(join(home, 'pm2.pid'), 'utf8'));
  const appOf = (name, command) => {
    const [script, ...args] = command.split(' ');
    return { name, script, args, interpreter: 'none', time: true, vizion: false };
  };

  return {
    pid,
    startMs,
    statusCommand: [process.execPath, [require.resolve('pm2/bin/pm2'), 'status'], {}],
    ownPids: async () => [pid],
    addAndStart: (ids, command) =>
      call(
        'start',
        ids.map((id) => appOf(id, command)),
      ),
    stopAll: () => call('stop', 'all'),
    startAll: () => call('restart', 'all'),
    restart: (id) => call('restart', id),
    list: async () => (await call('list')).filter(({ pm2_env: { status } }) => status === 'online'),

    async flood(command, lines) {
      let live = 0;
      const bus = await call('launchBus');
      bus.on('log:out', ({ data }) => (live += data.split('\n').length - 1));
      const file = join(home, 'flood.log');
      const floodStartedAt = performance.now();
      await call('start', { ...appOf('flood', command), output: file });
      await until(() => tailOf(file).includes(`line ${lines} `), 'the last line', 60_000);
      const ms = performance.now() - floodStartedAt;
      return { ms, live, stored: readFileSync(file, 'latin1').split('\n').length - 1 };
    },

    async stop() {
      await call('killDaemon');
      rmSync(home, { recursive: true, force: true });
    },
  };
}
