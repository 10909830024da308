import { join } from 'node:path';
import { ROOT, run } from './run.ts';
import { scratchFolder } from './scratch.ts';

/** What the compiler says about these files under the project's settings. Empty if they compile. */
export async function typeErrorsIn(files) {
  const compilerOptions = {
    typeRoots: [join(ROOT, 'node_modules/@types')],
    types: ['node'],
    noUnusedLocals: false,
  };
  const folder = await scratchFolder({
    'tsconfig.json': { extends: join(ROOT, 'tsconfig.json'), compilerOptions, files, include: [] },
  });
  const { code, stdout, stderr } = await run(join(ROOT, 'node_modules/.bin/tsc'), ['-p', folder]);
  return code === 0 ? '' : `exit ${code}\n${stdout}${stderr}`;
}
