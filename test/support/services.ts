import { plugin, startDaemon } from './index.ts';

export const shell = (script) => ({ command: '/bin/sh', args: ['-c', script] });
export const node = (script) => ({ command: process.execPath, args: ['-e', script] });

/** A daemon with one enabled plugin, `test.services`, that defines these services. */
export function withServices(definitions, options = {}) {
  const code = `export default { initialize(_, ctx) { for (const each of ${JSON.stringify(definitions)}) ctx.supervisor.define(each); } }`;
  return startDaemon({
    plugins: plugin('test.services', code, { permissions: { process: true } }),
    enable: ['test.services'],
    ...options,
  });
}
