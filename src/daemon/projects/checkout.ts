import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { foldersUpFrom } from '../../project-files/folders.ts';
import { withoutLinks } from '../sites/upstreams.ts';

/** The git checkout that holds a folder. It is read from git's own files, so no program or hook runs. */
export interface Checkout {
  top: string;
  /** `null` for a detached HEAD. */
  branch: string | null;
  isLinkedWorktree: boolean;
  /** For a linked worktree, the same folder in the main checkout. A bare repository has none. */
  inMainCheckout: string | undefined;
}

function firstLineOf(path: string): string | undefined {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
    return readFileSync(path, 'utf8').split(/\r?\n/)[0];
  } catch {
    return undefined;
  }
}

function branchIn(gitFolder: string): string | null {
  const head = firstLineOf(join(gitFolder, 'HEAD')) ?? '';
  const branch = /^ref: refs\/heads\/(.+)/.exec(head)?.[1];
  // A repository in the reftable format keeps only this placeholder there.
  return branch && branch !== '.invalid' ? branch : null;
}

export function checkoutOf(folder: string): Checkout | undefined {
  const top = foldersUpFrom(folder).find((each) => existsSync(join(each, '.git')));
  if (top === undefined) return undefined;
  const pointer = /^gitdir: (.+)/.exec(firstLineOf(join(top, '.git')) ?? '')?.[1];
  const gitFolder = resolve(top, pointer ?? '.git');
  // A submodule has a pointer too, but no common folder.
  const commonPath = firstLineOf(join(gitFolder, 'commondir'));
  const common = commonPath && withoutLinks(resolve(gitFolder, commonPath));
  const mainTop = common && basename(common) === '.git' ? dirname(common) : undefined;
  return {
    top,
    branch: branchIn(gitFolder),
    isLinkedWorktree: Boolean(common),
    inMainCheckout: mainTop && join(mainTop, relative(top, folder)),
  };
}
