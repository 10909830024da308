import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { until } from '../../../test/support/index.ts';
import { PollTimer } from '../../runtime/poll-timer.ts';
import { RedisClient } from './client.ts';
import { sharedRedis } from './fixtures/redis.ts';
import { Poller } from './poller.ts';

const startRedis = sharedRedis();

test('operations, clients and the keys of all databases are counted', async ({ skip }) => {
  const redis = await startRedis(skip);
  await redis.cli('mset', 'a', '1', 'b', '2');
  await redis.cli('-n', '3', 'set', 'c', '3');
  await expect.poll(redis.info).toMatchObject({ keys: 3, opsPerSecond: 0 });

  const client = connect(redis.port, '127.0.0.1').resume();
  onTestFinished(() => void client.destroy());
  client.write('PING\r\n'.repeat(500));
  const { opsPerSecond } = await until(async () => {
    const info = await redis.info();
    return info.opsPerSecond > 0 && info;
  });
  expect(opsPerSecond).toBeGreaterThan(250);
  expect(opsPerSecond).toBeLessThan(510);
  await expect.poll(redis.service).toMatchObject({ metrics: { clients: 1, keys: 3 } });
});

test.for([
  ['REQUIREPASS first\r\nrequirepass pa#ss\r\n', 'pa#ss', "REDIS_PASSWORD='pa#ss'"],
  [
    String.raw`requirepass "a \"b\" \x41\\ à@:/"`,
    'a "b" A\\ à@:/',
    '# REDIS_PASSWORD cannot be quoted portably',
  ],
  [String.raw`  requirepass 'it\'s \n'`, String.raw`it's \n`, 'Use REDIS_URL.'],
])('the password of %j is used for polling and in the URL', async ([config, password, envLine], { skip }) => {
  const redis = await startRedis(skip);
  expect((await redis.save(config)).status).toBe(200);
  expect(await redis.cli('ping')).toContain('NOAUTH');

  const { url, env } = await redis.daemon.get('/api/plugin/wdc.redis/connection');
  expect(decodeURIComponent(new URL(url).password)).toBe(password);
  expect(env).toContain(envLine);
  expect(await redis.cli('--no-auth-warning', '-u', url, 'set', 'a', '1')).toBe('OK');
  await expect.poll(redis.service).toMatchObject({ metrics: { keys: 1, opsPerSecond: 0 } });
});

test('a quiet Redis is let go of while the console is idle, and the next reader gets a new reading', async ({
  skip,
}) => {
  const redis = await startRedis(skip);
  const polls = new PollTimer();
  let pausedAt;
  const poller = new Poller({
    connect: async () => new RedisClient(redis.port, undefined),
    report() {},
    warn() {},
    nextPoll: (ms, signal, pause) =>
      polls.next(ms, signal, pause && (() => (pause.onPause(), (pausedAt = performance.now())))),
  });
  onTestFinished(() => poller.stop());
  polls.setShortestInterval(600_000);
  await until(() => performance.now() - pausedAt > 1000, 'its last reading to be out of date');
  await redis.cli('set', 'a', '1');

  polls.setShortestInterval(0);
  expect(await poller.latest()).toMatchObject({ reading: { keys: 1 } });
});
