import { setTimeout as pause } from 'node:timers/promises';
import { isOpen } from '../../primitives/loopback-ports.ts';
import type { PlannedProcess } from '../../protocol/project-plan.ts';
import { sentence } from '../failure.ts';
import { seconds, withDeadline } from '../flow/deadline.ts';
import type { PortWatcher } from '../services/port-watcher.ts';
import type { Run } from '../services/run.ts';
import type { Service } from '../services/service.ts';
import { answerWhile } from './http-check.ts';
import { READY_TIMEOUT_MS } from './project-commands.ts';

const POLL_MS = { first: 10, longest: 100 };
/** A process that gives no sign of being ready has come through its start once it has been idle for this long. */
const SETTLED_MS = { idle: 250, atMost: 5000 };

/**
 * How long a port that was not offered, and does not answer, is not taken for the app's. A helper such as LiveReload
 * opens one like that before the app listens. But an app's first page may also need a process that starts after it.
 */
const SILENT_PORT_MS = 30_000;

/** Completes "The process `web` …", for a service that has no run. */
export function howItEnded(service: Service): string {
  const { lastExit, error } = service.info();
  if (lastExit) return lastExit.signal ? `was ended by ${lastExit.signal}.` : `exited with ${lastExit.code}.`;
  return error ? sentence(error.replace(`${service.name} `, '')) : 'was stopped.';
}

interface Starting {
  process: PlannedProcess;
  service: Service;
  watcher: PortWatcher;
  /** The Host header that the app will get from browsers. */
  host: string;
  /** Whether to wait for a process without a sign of readiness to come through its start. */
  settle: boolean;
}

/** Resolves to what it is still waiting for, or to nothing once it is ready. */
type Check = (run: Run, signal: AbortSignal) => Promise<string | undefined>;

function servingCheck({ process: { ready }, service, watcher, host }: Starting): Check {
  let silentSince: number | undefined;
  return async (run, signal) => {
    const offered = service.spec.offeredPort ?? 0;
    const isUnsure = run.ports.web === undefined || run.ports.isWebSilent;
    if (isUnsure && (await isOpen(offered))) await watcher.refresh();
    const port = run.ports.web;
    if (port === undefined) return `open a port (it was offered ${offered} in PORT)`;
    if (!ready || !('path' in ready)) {
      silentSince = run.ports.isWebSilent ? (silentSince ?? performance.now()) : undefined;
      const isDoubtful = silentSince !== undefined && performance.now() - silentSince < SILENT_PORT_MS;
      return isDoubtful ? `answer on port ${port}` : undefined;
    }
    const check = { method: 'GET', port, host, path: ready.path } as const;
    const { status } = (await answerWhile(() => run.ports.web === port, check, signal)) ?? {};
    if (status !== undefined && status < 400) return undefined;
    return `answer ${ready.path} with success${status ? ` (its last answer was ${status})` : ''}`;
  };
}

function settledCheck(): Check {
  const startedAt = performance.now();
  let busyAt = startedAt;
  return async (run) => {
    const members = await run.tree.members();
    const now = performance.now();
    if (members.length === 0 || members.some(({ state }) => state === 'running')) busyAt = now;
    return now - busyAt >= SETTLED_MS.idle || now - startedAt >= SETTLED_MS.atMost ? undefined : 'settle';
  };
}

/** For a service whose start has returned. Rejects with words that complete "The process `web` …". */
export async function untilReady(starting: Starting, cancel: AbortSignal): Promise<void> {
  const { process, service, settle } = starting;
  const serves = process.http || (process.ready !== null && 'path' in process.ready);
  if (!serves && (process.ready || !settle)) return;
  const check = serves ? servingCheck(starting) : settledCheck();
  const { latestRun } = service;
  let awaited: string | undefined = 'answer';

  const poll = async (signal: AbortSignal) => {
    for (let wait = POLL_MS.first; ; wait = Math.min(wait * 1.03, POLL_MS.longest)) {
      const { run } = service;
      if (!run || run !== latestRun) {
        if (!serves && service.info().lastExit?.code === 0) return;
        throw new Error(howItEnded(service));
      }
      awaited = await check(run, signal);
      if (awaited === undefined) return;
      await pause(wait, undefined, { signal });
    }
  };
  const late = () => new Error(`did not ${awaited} within ${seconds(READY_TIMEOUT_MS)}.`);
  await withDeadline(READY_TIMEOUT_MS, late, poll, cancel);
}
