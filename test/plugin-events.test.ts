import { expect, test } from 'vitest';
import { initializing, running, sharedDaemon } from './support/index.ts';

const daemon = sharedDaemon();
const emitting = (id, body) =>
  running(
    daemon,
    `test.${id}`,
    initializing(`
    const { events } = ctx;
    ctx.supervisor.define({ id: '${id}' });
    ctx.endpoints.post('/', () => { ${body} });`),
  );

test('what a plugin emits reaches the event stream', async () => {
  const talker = await emitting(
    'talker',
    `
    events.emitServiceStateChanged('talker', 'running');
    events.emitLogLine('talker', 'careful', 'stderr');
    events.emitProgress({ id: 'import', fraction: 0.5 });
    events.emitValidationStarted('talker');
    events.emitValidationFinished('talker', { message: 'bad', line: 2 });
    events.emit('tick', { n: 1 });
    events.emitDataChanged();`,
  );
  const stream = await daemon.events('?logs=talker');
  await talker.post('/');
  const pluginId = talker.id;
  await expect
    .poll(() => stream.of('log'))
    .toMatchObject([{ lines: [{ stream: 'stderr', message: 'careful' }] }]);
  await expect.poll(() => stream.of('service')).toMatchObject([{ id: 'talker', state: 'running' }]);
  expect(stream.of('progress')).toEqual([
    { pluginId, id: 'import', fraction: 0.5, message: '', state: 'running' },
  ]);
  expect(stream.of('validation')).toEqual([
    { serviceId: 'talker', phase: 'started' },
    { serviceId: 'talker', phase: 'failed', message: 'bad', line: 2 },
  ]);
  expect([stream.of('custom'), stream.of('data')]).toEqual([
    [{ pluginId, name: 'tick', data: { n: 1 } }],
    [{ pluginId }],
  ]);
});

test('a bad event is dropped with a note, and takes no other with it', async () => {
  const sloppy = await emitting(
    'sloppy',
    `
    events.emitLogLine('sloppy', 'before');
    events.emitProgress({ id: 'a', fraction: 7 });
    events.emitProgress({ id: 'b', cancel() {} , message: () => {} });
    events.emitLogLine('sloppy', 'after');`,
  );
  await sloppy.post('/');
  await expect.poll(() => daemon.logOf('sloppy')).toEqual(['before', 'after']);
  expect(await sloppy.log()).toContainEqual(expect.stringMatching(/An event was dropped.*`fraction`/));
});

test('a metric that is not a number is left out of its sample', async () => {
  const divider = await emitting(
    'divider',
    `
    events.emitServiceStateChanged('divider', 'running');
    setInterval(() => events.emitMetrics('divider', { hitRate: 0 / 0, keys: 4 }), 50);`,
  );
  await divider.post('/');
  await expect.poll(async () => (await daemon.service('divider')).metrics).toEqual({ keys: 4 });
});

test('a flood of events is cut down and owned up to, and a change of state still gets through', async () => {
  const noisy = await emitting(
    'noisy',
    `
    for (let n = 0; n < 30000; n++) events.emit('tick', n);
    events.emitServiceStateChanged('noisy', 'running');
    events.emitProgress({ id: 'flood', state: 'done' });`,
  );
  const stream = await daemon.events();
  await noisy.post('/');
  await expect.poll(noisy.log).toContainEqual(expect.stringMatching(/^WARN \d+ events were dropped/));
  await expect.poll(() => daemon.service('noisy')).toMatchObject({ state: 'running' });
  await expect.poll(() => stream.of('progress')).toMatchObject([{ state: 'done' }]);
});
