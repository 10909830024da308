export { FakeRunner, type RunCall } from './fake-runner.ts';
export type { Answer, JsonClient } from './json-client.ts';
export { TestContext, type RecordedEvent, type TestContextOptions } from './test-context.ts';
export { TestHost, type EventRecorder, type TestHostOptions } from './test-host.ts';
export { freePort, until } from './waiting.ts';
