import { fork } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { DEFAULT_PORT, homeFolder, LOCK_FILE, signInUrl, type DaemonAddress } from '../protocol/home.ts';
import { messageOf } from '../primitives/errors.ts';
import { isPortFree } from '../primitives/loopback-ports.ts';
import { restoreUserEnvironment } from '../primitives/user-environment.ts';
import { openBrowser } from './browser.ts';
import { daemonAnswers } from './client.ts';
import { CommandError, EXIT } from './exit.ts';
import { packageRoot, version } from './package-info.ts';

/** Tells the daemon that `--detach` starts to report to its parent. */
const DETACHED = 'WDC_DETACHED';

/** How long to wait for a daemon that another command has started at the same moment. */
const RIVAL_WAIT_MS = 30_000;

export interface StartOptions {
  port: number;
  open: boolean;
  pluginDir: string[];
  detach?: boolean;
}

type Report = { address: DaemonAddress } | { error: string };

export async function start(options: StartOptions): Promise<void> {
  const pluginDirs = options.pluginDir.map((folder) => resolve(folder));
  const missing = pluginDirs.find((folder) => !statSync(folder, { throwIfNoEntry: false })?.isDirectory());
  if (missing) throw new CommandError(`--plugin-dir ${missing} is not a folder.`, EXIT.usage);

  if (process.env[DETACHED] && process.send) {
    delete process.env[DETACHED];
    const report = await serve(options.port, pluginDirs).then(
      (address): Report => ({ address }),
      (error: unknown): Report => ({ error: messageOf(error) }),
    );
    process.send(report, undefined, undefined, () =>
      'error' in report ? process.exit(EXIT.failed) : process.disconnect?.(),
    );
    return;
  }

  const address = await (options.detach ? detach(options.port, pluginDirs) : serve(options.port, pluginDirs));
  console.log(`WebDev Console ${version} is running. Sign in at:\n\n  ${signInUrl(address)}\n`);
  console.log(options.detach ? 'Stop it with `wdc stop`.' : 'Press Ctrl-C to stop it and its services.');
  if (options.open) await openBrowser(signInUrl(address));
}

/** Starts the daemon in the background unless it runs. Resolves to whether it has. */
export async function ensureDaemon(): Promise<boolean> {
  if (await daemonAnswers()) return false;
  try {
    await detach((await isPortFree(DEFAULT_PORT)) ? DEFAULT_PORT : 0, []).catch((error: unknown) => {
      // The console of another home may have taken the port since.
      if (!messageOf(error).includes(`cannot listen on port ${DEFAULT_PORT}`)) throw error;
      return detach(0, []);
    });
    return true;
  } catch (error) {
    // Another `wdc up` may have been quicker, and its daemon may not be listening yet.
    const deadline = performance.now() + RIVAL_WAIT_MS;
    while (existsSync(join(homeFolder(), LOCK_FILE)) && performance.now() < deadline) {
      if (await daemonAnswers()) return false;
      await pause(50);
    }
    throw error;
  }
}

/** Runs the daemon in this process, until a signal or a client ends it. */
async function serve(port: number, pluginDirs: string[]): Promise<DaemonAddress> {
  // Plugins and services inherit it.
  restoreUserEnvironment(process.env);
  const { HeadStart } = await import('../daemon/plugins/head-start.ts');
  const headStart = new HeadStart(homeFolder(), packageRoot);
  headStart.startBatch();
  const { bundle, pauseOptimizer } = await import('./daemon-code.ts');
  const resumeOptimizer = pauseOptimizer();
  headStart.startBatch();
  const { startDaemon } = bundle.exports;
  headStart.startBatch();
  let saved: Promise<void> | undefined;
  let stopping: Promise<never> | undefined;
  const stop = (code = 0) =>
    (stopping ??= Promise.all([daemon.stop(), saved]).then(
      () => process.exit(code),
      (error: unknown) => {
        console.error(error);
        process.exit(EXIT.failed);
      },
    ));
  const daemon = startDaemon({
    home: homeFolder(),
    port,
    pluginDirs,
    packageRoot,
    version,
    claimStarted: (command) => headStart.claim(command),
    onStopRequest: () => void stop(),
  });

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => void stop());
  // Writing to a terminal that has been closed must not cut the shutdown short.
  for (const stream of [process.stdout, process.stderr])
    stream.removeAllListeners('error').on('error', () => {});
  process.on('unhandledRejection', (error) => console.error(error));
  process.on('uncaughtException', (error) => {
    console.error(error);
    void stop(EXIT.failed);
  });
  const address = await daemon.ready
    .finally(() => {
      headStart.dismiss();
      resumeOptimizer();
    })
    .catch((error: unknown) => stopping ?? Promise.reject(error as Error));
  // By now V8 has compiled all that a start needs.
  setImmediate(() => void (saved = bundle.save()));
  return address;
}

async function detach(port: number, pluginDirs: string[]): Promise<DaemonAddress> {
  const home = homeFolder();
  mkdirSync(home, { recursive: true, mode: 0o700 });
  const logPath = join(home, 'daemon.log');
  const log = openSync(logPath, 'a', 0o600);
  const args = ['start', '--port', String(port), ...pluginDirs.flatMap((folder) => ['--plugin-dir', folder])];
  const env = { ...process.env, WDC_HOME: home, [DETACHED]: '1' };
  const child = fork(process.argv[1]!, args, {
    cwd: home,
    env,
    detached: true,
    stdio: ['ignore', log, log, 'ipc'],
  });
  closeSync(log);

  const report = await new Promise<Report>((done) => {
    child.once('message', (message) => done(message as Report));
    child.once('close', () => done({ error: `The daemon ended while starting. See ${logPath}.` }));
  });
  child.unref();
  if ('error' in report) throw new CommandError(report.error);
  return report.address;
}
