import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { setTimeout as pause } from 'node:timers/promises';
import type { Supervisor } from '../../sdk/index.ts';
import { GRACE_SECONDS, type Pool } from './pool.ts';

const TIMEOUT_SECONDS = GRACE_SECONDS + 10;

/**
 * Lets a pool's requests finish and starts it anew, while its socket stays open. Resolves once the new settings are
 * in force, which FPM shows by writing its pid file again.
 */
export async function reload({ serviceId, pidFile }: Pool, supervisor: Supervisor): Promise<void> {
  const pid = supervisor.get(serviceId)?.pid;
  if (!pid) return;
  await rm(pidFile, { force: true });
  process.kill(pid, 'SIGUSR2');
  for (const deadline = performance.now() + TIMEOUT_SECONDS * 1000; !existsSync(pidFile); await pause(20)) {
    const service = supervisor.get(serviceId);
    if (service?.state === 'crashed')
      throw new Error(`${serviceId} did not survive the reload. See its log.`);
    if (service?.pid !== pid) return;
    if (performance.now() > deadline)
      throw new Error(`${serviceId} did not reload within ${TIMEOUT_SECONDS} s. Restart it.`);
  }
}
