import { Cell, type Owner } from './owner.ts';
import type { Pending } from './pending.ts';

/** The creation of a shared or scoped part while it is under way, and who waits for it. */
export class Build {
  readonly name: string;
  readonly waiters: Build[];
  /** Set once the creation has turned out to be asynchronous. */
  pending: Pending<void> | undefined = undefined;

  constructor(name: string, requester: Owner) {
    const asking = Build.of(requester);
    this.name = name;
    this.waiters = asking ? [asking] : [];
  }

  /** The build on whose behalf an owner asks, if any. */
  static of(owner: Owner): Build | undefined {
    let current: Owner | undefined = owner;
    while (current && !(current instanceof Cell)) current = current.parent;
    return current?.build;
  }

  /** If `other` is this build or waits for it, the names along the way from there to here. */
  pathFrom(other: Build): string[] | undefined {
    const waitsFor = new Map<Build, Build | undefined>([[this, undefined]]);
    for (const build of waitsFor.keys()) {
      for (const waiter of build.waiters) if (!waitsFor.has(waiter)) waitsFor.set(waiter, build);
    }
    if (!waitsFor.has(other)) return undefined;
    const path: string[] = [];
    for (let step: Build | undefined = other; step; step = waitsFor.get(step)) path.push(step.name);
    return path;
  }
}
