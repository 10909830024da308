import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { isAlive } from '../../test/support/index.ts';
import { processRunner } from './process-runner.ts';

const sh = (script, options) => processRunner.run('/bin/sh', ['-c', script], options);

test('a run gives its code, its output and each line', async () => {
  const lines = [];
  const result = await sh('cat; echo "$WHO" >&2; exit 3', {
    input: 'één\r\ntwo',
    env: { WHO: 'me' },
    onLine: (...line) => lines.push(line),
  });
  expect(result).toEqual({ code: 3, stdout: 'één\r\ntwo', stderr: 'me\n' });
  expect(lines.toSorted()).toEqual([
    ['me', 'stderr'],
    ['two', 'stdout'],
    ['één', 'stdout'],
  ]);
});

test('input and output are streamed, and unread input does no harm', async () => {
  const output = new PassThrough();
  const input = () => Readable.from(Array(100).fill('x'.repeat(100_000)));
  const [copied] = await Promise.all([text(output), sh('cat', { input: input(), output })]);
  expect(copied).toHaveLength(10_000_000);
  expect((await sh('exit 0', { input: input() })).code).toBe(0);
});

test('an abort ends what the program has started, too', async () => {
  const controller = new AbortController();
  let pid;
  const onLine = (line) => {
    pid = Number(line);
    controller.abort(new Error('cancelled'));
  };
  await expect(sh('sleep 600 & echo $!; wait', { signal: controller.signal, onLine })).rejects.toThrow(
    'cancelled',
  );
  await expect.poll(() => isAlive(pid)).toBe(false);
});

test('a missing program, or input that breaks off, fails the run', async () => {
  await expect(processRunner.run('wdc-no-such-program')).rejects.toThrow(
    '`wdc-no-such-program` was not found.',
  );
  const input = new Readable({ read: () => input.destroy(new Error('the upload broke off')) });
  await expect(sh('cat', { input })).rejects.toThrow('the upload broke off');
});
