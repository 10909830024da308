import { once } from 'node:events';
import { dirname, relative, resolve, sep } from 'node:path';
import { watch } from 'chokidar';
import { sourceOf } from './build.ts';
import type { Project } from './project.ts';

/** An editor's save is often several writes. */
const QUIET_MS = 40;

/** Calls `onChange` after each save, never twice at once. Resolves, once it is watching, to the way to stop. */
export async function watchProject(
  project: Project,
  onChange: () => Promise<void>,
): Promise<() => Promise<void>> {
  const { folder, manifest } = project;
  const entry = resolve(folder, manifest.entry);
  const built = sourceOf(project)
    ? [entry, `${entry}.map`, ...(dirname(entry) === folder ? [] : [dirname(entry)])]
    : [];
  const ignored = (path: string) =>
    built.includes(path) ||
    relative(folder, path)
      .split(sep)
      .some((name) => /^(\.|node_modules$|tests?$)|(~|\.zip)$/.test(name));

  let work = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;
  const watcher = watch(folder, { ignored, ignoreInitial: true }).on('all', () => {
    clearTimeout(timer);
    timer = setTimeout(() => void (work = work.then(onChange)), QUIET_MS);
  });
  await once(watcher, 'ready');
  return async () => {
    await watcher.close();
    clearTimeout(timer);
    await work;
  };
}
