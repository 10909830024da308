import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../primitives/errors.ts';
import type { CallId, PluginBoot } from '../../protocol/rpc.ts';
import type { IdleState } from '../events/idle-state.ts';
import { sentence } from '../failure.ts';
import { seconds, withDeadline } from '../flow/deadline.ts';
import type { Sampler } from '../metrics/sampler.ts';
import type { DaemonOptions } from '../options.ts';
import type { Spawner } from '../processes/spawner.ts';
import type { Limits } from '../store/limits.ts';
import type { ValidPlugin } from './discovery.ts';
import { pluginCommand } from './plugin-command.ts';
import { PluginProcess, type ProcessOptions } from './plugin-process.ts';

export interface LaunchEnvironment {
  readonly home: string;
  readonly options: Pick<DaemonOptions, 'packageRoot' | 'claimStarted'>;
  readonly limits: Limits;
  readonly spawner: Spawner;
  readonly sampler: Sampler;
  readonly idle: IdleState;
}

/** The plugin that a process is for. */
interface Launch extends Pick<ProcessOptions, 'log'> {
  readonly source: ValidPlugin;
  readonly dataDir: string;
}

/** Starts a process for a plugin. For as long as it lives, it is sampled, and told when the console is idle. */
export async function spawnPlugin(
  { options, limits, spawner, sampler, idle }: LaunchEnvironment,
  { source, dataDir, log }: Launch,
  host: ProcessOptions['host'],
): Promise<PluginProcess> {
  await mkdir(dataDir, { recursive: true });
  const { id, name } = source.manifest;
  const command = pluginCommand(source, dataDir, options.packageRoot, limits.plugins.heapMegabytes);
  const process = await PluginProcess.spawn({
    name,
    command,
    started: options.claimStarted(command),
    log,
    limits: limits.plugins,
    spawner,
    host,
  });

  const sampled = { pluginId: id, tree: process.tree, sampled: (bytes: number) => process.sampled(bytes) };
  sampler.plugins.add(sampled);
  void process.ended.then(() => sampler.plugins.delete(sampled));

  const tellPace = () =>
    void process.rpc.setShortestPoll.asEvent(idle.isIdle ? idle.pollMs : 0).catch(() => {});
  void process.ended.then(idle.onChange(tellPace));
  if (idle.isIdle) tellPace();
  return process;
}

export async function runStartHooks(
  { home, limits }: LaunchEnvironment,
  { source: { manifest, entry }, dataDir }: Launch,
  process: PluginProcess,
  given: Pick<PluginBoot, 'settings' | 'imports'>,
  cancel: AbortSignal,
): Promise<void> {
  const boot = { manifest, entry, dataDir, binariesRoot: join(home, 'binaries'), ...given };
  await callHook(process, 'initialize', (call) => process.rpc.initialize(call, boot), limits, cancel);
  await callHook(process, 'start', (call) => process.rpc.start(call), limits, cancel);
}

/** Runs the stop hook, and ends the process whatever comes of that. */
export async function stopProcess(
  { limits }: LaunchEnvironment,
  { source, log }: Launch,
  process: PluginProcess,
): Promise<void> {
  await callHook(process, 'stop', (call) => process.rpc.stop(call), limits).catch((error: unknown) =>
    log.write(`WARN ${source.manifest.name} did not stop cleanly: ${sentence(messageOf(error))}`),
  );
  await process.end('it was stopped');
}

/** Calls one of a plugin's own hooks, within its time limit. */
function callHook(
  process: PluginProcess,
  hook: 'initialize' | 'start' | 'stop',
  invoke: (call: CallId) => Promise<void>,
  { plugins }: Limits,
  cancel?: AbortSignal,
): Promise<void> {
  const limit = hook === 'stop' ? plugins.stopTimeoutMs : plugins.startTimeoutMs;
  const late = () => new Error(`its ${hook} hook took more than ${seconds(limit)}`);
  return withDeadline(limit, late, (signal) => process.call(invoke, signal), cancel);
}
