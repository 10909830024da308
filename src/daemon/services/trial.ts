import { sentence } from '../failure.ts';
import { waitAtMost } from '../flow/deadline.ts';
import { lastLinesOf, quoteOutput } from './last-lines.ts';
import type { Ending } from './run.ts';
import type { Service } from './service.ts';

/**
 * Whether a start shows that the service works. A bare command counts as ready as soon as it is spawned, and
 * an open port proves little: Redis listens first, and may then fail to load its users or its data.
 */
const startIsChecked = ({ spec }: Service): boolean =>
  spec.command === undefined || spec.readyText !== undefined;

/**
 * Applies a change to a running service, by `reload` or else by a restart, and throws unless it then works.
 * Where nothing tells, such as after a signal, the service must not fail within `trialMs`.
 */
export async function tryOut(
  service: Service,
  trialMs: number,
  reload?: () => Promise<unknown>,
): Promise<void> {
  const firstSeq = service.log.lastSeq + 1;
  await (reload ? reload() : service.restart());
  const run = service.latestRun;
  if (!run || (!reload && startIsChecked(service))) return;

  let ending: Ending | undefined;
  await waitAtMost(
    trialMs,
    run.ended.then((result) => (ending = result)),
  );
  if (ending?.kind !== 'failed' || wasStopped(service)) return;
  // By then its last output is stored, and its state is no longer `running`.
  await service.settled();
  throw new Error(
    sentence(`${service.name} ${ending.how}`) + quoteOutput(await lastLinesOf(service.log, firstSeq)),
  );
}

/** Whether someone has stopped the service since a change began, so that going back must not start it. */
export const wasStopped = ({ state }: Service): boolean => state === 'stopping' || state === 'stopped';
