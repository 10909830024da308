import { fileURLToPath } from 'node:url';
import { run } from './run.ts';

/** Runs an example against the built package and returns what it printed. */
export async function runExample(url) {
  const { code, stdout, stderr } = await run(process.execPath, [fileURLToPath(url)]);
  if (code !== 0) throw new Error(stderr);
  return stdout;
}
