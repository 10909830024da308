import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Plan } from '../../protocol/project-plan.ts';
import type { ProjectRecord } from './project-file.ts';
import { isDue } from './setup.ts';

/** What a plan does, without where each part came from. */
const essenceOf = (plan: Plan): string =>
  JSON.stringify({ ...plan, files: [], warnings: [] }, (key, value: unknown) => {
    if (key === 'from' && typeof value === 'string') return undefined;
    const isRecord = typeof value === 'object' && value !== null && !Array.isArray(value);
    return isRecord
      ? Object.fromEntries(Object.entries(value).toSorted(([a], [b]) => a.localeCompare(b)))
      : value;
  });

function stampOf(path: string): string {
  try {
    // Most are missing, and an error costs many times as much as the look.
    const info = statSync(path, { throwIfNoEntry: false });
    return info ? `${info.mtimeMs}:${info.size}` : '';
  } catch {
    return '';
  }
}

/** Tells whether a project's files have changed since its last `wdc up`, in a way that another would act on. */
export class Staleness {
  isStale = false;
  readonly #readPlan: () => Promise<Plan>;
  #stamps: string | undefined;

  constructor(readPlan: () => Promise<Plan>) {
    this.#readPlan = readPlan;
  }

  reset(): void {
    this.isStale = false;
    this.#stamps = undefined;
  }

  /** Reads the files again only if one of them has been touched. */
  async check(record: Readonly<ProjectRecord>): Promise<void> {
    const { plan, root } = record;
    if (!plan) return;
    const conditional = plan.setup.filter(({ when }) => when !== null);
    const paths = [...plan.files, ...conditional.flatMap(({ when }) => when ?? [])];
    const stamps = paths.map((path) => stampOf(resolve(root, path))).join();
    if (stamps === this.#stamps) return;
    try {
      const due = await Promise.all(conditional.map((step) => isDue(step, record)));
      // An inferred install's command may change by itself, and `isDue` has the last word on it.
      const comparable = (each: Plan) => ({
        ...each,
        setup: each.setup.filter(({ creates }) => creates === null),
      });
      this.isStale =
        due.includes(true) || essenceOf(comparable(await this.#readPlan())) !== essenceOf(comparable(plan));
    } catch {
      this.isStale = true;
    }
    this.#stamps = stamps;
  }
}
