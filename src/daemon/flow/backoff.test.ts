import { expect, onTestFinished, test, vi } from 'vitest';
import { Backoff } from './backoff.ts';

test('delays double up to the limit, run out, and start over after a stable run', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const backoff = new Backoff({ attempts: 4, firstDelayMs: 100, maxDelayMs: 500, stableAfterMs: 1000 });
  const delayAfter = (ranForMs) => {
    const failedAt = Date.now();
    let delay = 'never';
    backoff.schedule(ranForMs, () => (delay = Date.now() - failedAt));
    vi.runAllTimers();
    return delay;
  };
  expect([0, 0, 999, 0, 0, 1000].map(delayAfter)).toEqual([100, 200, 400, 500, 'never', 100]);
});
