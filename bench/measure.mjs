import { cpus } from 'node:os';

const BATCH_MS = 100;
const BATCHES = 5;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const describeMachine = () => `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`;

/** Results are stored here so that the compiler cannot drop the work. */
export const sink = [undefined];

function time(work, calls) {
  const start = performance.now();
  for (let n = 0; n < calls; n++) sink[0] = work();
  return performance.now() - start;
}

async function timeAwaited(work, calls) {
  const start = performance.now();
  for (let n = 0; n < calls; n++) sink[0] = await work();
  return performance.now() - start;
}

/** Doubles the batch until it is long enough to time, which is also the warm-up. Garbage collection counts. */
export async function nanosecondsPerCall(work, { awaited = false } = {}) {
  const batch = awaited ? timeAwaited : time;
  let calls = 1;
  while ((await batch(work, calls)) < BATCH_MS) calls *= 2;
  const samples = [];
  for (let n = 0; n < BATCHES; n++) samples.push(((await batch(work, calls)) * 1e6) / calls);
  return median(samples);
}
