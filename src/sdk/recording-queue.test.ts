import { expect, onTestFinished, test, vi } from 'vitest';
import { TestContext } from '../testing/test-context.ts';
import { RecordingQueue, type Recording } from './index.ts';

const MANIFEST = { imports: [{ contract: 'wdc.recorder', cardinality: 'many' }] };
const mail = (projectId = 'shop', subject = 'Hello') => ({
  projectId,
  subject,
  receivedAt: 1,
  from: 'a@example.com',
  to: [],
  link: '/',
});

function recorder(policy = { maxBodyBytes: 4, excludedProjects: [] as string[] }) {
  const taken: Recording[] = [];
  const state = { taken, policy, before: async () => {} };
  const record = async (recording: Recording) => {
    await state.before();
    if (recording.dropped) taken.push(recording);
    return state.policy;
  };
  return Object.assign(state, { record });
}

async function queueFor(...recorders: object[]) {
  const context = await TestContext.start({}, { manifest: MANIFEST, imports: { 'wdc.recorder': recorders } });
  onTestFinished(() => context.dispose());
  const queue = new RecordingQueue(context.ctx);
  await new Promise<void>((resolve) => {
    queue.onPolicyChange(resolve);
    queue.admits('mails');
  });
  return queue;
}

test('admits nothing while nobody records', async () => {
  const queue = await queueFor();
  expect([queue.policy, queue.admits('mails'), queue.isRecorded('shop')]).toEqual([null, false, false]);
});

test('gives each recorder one batch, with only what its policy allows', async () => {
  const first = recorder({ maxBodyBytes: 2, excludedProjects: ['blog', 'wiki'] });
  const second = recorder({ maxBodyBytes: 4, excludedProjects: ['wiki'] });
  const queue = await queueFor(first, second);
  expect(queue.policy).toEqual({ maxBodyBytes: 4, excludedProjects: ['wiki'] });

  queue.addMail(mail('shop'));
  queue.addMail(mail('blog'));
  const responseBody = { start: Uint8Array.of(1, 2, 3, 4), bytes: 9 };
  const request = { path: '/', requestHeaders: [], responseHeaders: [], requestBody: null, responseBody };
  queue.addRequest(request as never);
  await vi.waitUntil(() => first.taken.length > 0 && second.taken.length > 0, 20_000);
  expect(first.taken).toMatchObject([
    { mails: [mail('shop')], requests: [{ responseBody: { start: Uint8Array.of(1, 2), bytes: 9 } }] },
  ]);
  expect(second.taken).toMatchObject([{ mails: [mail('shop'), mail('blog')], requests: [{ responseBody }] }]);
});

test.each([
  ['records', 'x', 5010, 5000],
  ['bytes', 'x'.repeat(1024 * 1024), 18, 8],
])('is bounded in %s behind a stuck recorder, and says what it dropped', async (_, subject, added, kept) => {
  const stuck = recorder();
  const queue = await queueFor(stuck);
  const release = await new Promise<() => void>((called) => {
    stuck.before = () => new Promise((resolve) => called(resolve));
    queue.addMail(mail());
  });
  stuck.before = async () => {};
  for (let n = 0; n < added; n++) queue.addMail(mail('shop', subject));
  release();
  await vi.waitUntil(() => stuck.taken.length === 2, 20_000);
  expect([stuck.taken[1]!.mails!.length, stuck.taken[1]!.dropped!.mails]).toEqual([kept, 10]);
});

test('counts a batch that could not be delivered, and learns a new policy from an answer', async () => {
  const failing = recorder();
  const queue = await queueFor(failing);
  await new Promise<void>((called) => {
    failing.before = () => (called(), Promise.reject(new Error('It has crashed.')));
    queue.addMail(mail());
  });
  failing.before = async () => {};
  failing.policy = { maxBodyBytes: 4, excludedProjects: ['shop'] };
  queue.addMail(mail('blog'));
  await new Promise<void>((resolve) => queue.onPolicyChange(resolve));
  expect(failing.taken).toMatchObject([{ mails: [mail('blog')], dropped: { mails: 1 } }]);
  expect(queue.isRecorded('shop')).toBe(false);
});
