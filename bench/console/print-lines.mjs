// Prints `count` numbered lines of 90 bytes, as fast as they are taken or `perSecond` a second, and then stays.
import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';

const [count, perSecond = Infinity] = process.argv.slice(2).map(Number);
const BATCH = 500;
const startedAt = performance.now();

for (let printed = 0; printed < count; printed += BATCH) {
  let text = '';
  for (let n = printed + 1; n <= printed + BATCH; n++)
    text += `${`line ${n} `.padEnd(89, 'GET /shop/cart 200 ')}\n`;
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
  const ahead = (printed / perSecond) * 1000 - (performance.now() - startedAt);
  if (ahead > 0) await pause(ahead);
}
await pause(3_600_000);
