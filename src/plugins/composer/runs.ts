import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { messageOf, Results, type PluginContext, type SiteInfo } from '../../sdk/index.ts';
import type { Action } from './arguments.ts';
import { programFor, type Program } from './program.ts';
import { snapshot } from './snapshot.ts';

export const SERVICE = 'composer';

export interface Task {
  site: SiteInfo;
  projectRoot: string;
  action: Action;
  args: string[];
}

export interface Run {
  /** Also the id of its progress events. */
  id: string;
  domain: string;
  command: string;
  state: 'running' | 'done' | 'failed' | 'cancelled';
  message: string;
}

type Outcome = Pick<Run, 'state' | 'message'>;

/** Runs Composer, one task at a time since there is one log to read. */
export class Runs {
  readonly #ctx: PluginContext;
  #active: { controller: AbortController; ended: Promise<unknown> } | undefined;
  #latest: Run | undefined;

  constructor(ctx: PluginContext) {
    this.#ctx = ctx;
  }

  get latest(): Run | undefined {
    return this.#latest;
  }

  /** Resolves once the task has begun. Throws the answer if it cannot. */
  async begin(task: Task): Promise<Run> {
    const { supervisor } = this.#ctx;
    // Stopping the service is what cancels a run when the plugin is disabled, so no run goes without it.
    if (supervisor.get(SERVICE)?.state === 'stopped') await supervisor.start(SERVICE);
    if (this.#active)
      throw Results.error(409, 'busy', 'Composer is already running. Wait for it to end, or cancel it.');
    const controller = new AbortController();
    const begun = programFor(task.site, this.#ctx).then((program) => ({
      program,
      run: this.#announce(task),
    }));
    const ended = begun
      .then(async ({ program, run }) => ({
        ...run,
        ...(await this.#execute(task, program, controller.signal)),
      }))
      .finally(() => (this.#active = undefined))
      // A failure to begin is the caller's answer.
      .then(
        (run) => this.#report(run),
        () => {},
      );
    this.#active = { controller, ended };
    return (await begun).run;
  }

  /** Resolves, once the run has ended, to whether there was one. */
  async cancel(): Promise<boolean> {
    const active = this.#active;
    active?.controller.abort();
    await active?.ended;
    return active !== undefined;
  }

  #announce({ site: { domain }, action, args }: Task): Run {
    const command = ['composer', action, ...args.filter((each) => each !== '--')].join(' ');
    return this.#report({ id: randomUUID(), domain, command, state: 'running', message: 'is running.' });
  }

  /** Never rejects. */
  async #execute(
    { projectRoot, action, args }: Task,
    program: Program,
    signal: AbortSignal,
  ): Promise<Outcome> {
    const { runner, events, dataDir } = this.#ctx;
    const edited =
      action === 'require' || action === 'remove' ? ['composer.json', 'composer.lock'] : ['composer.lock'];
    try {
      const restore = await snapshot(projectRoot, edited, join(dataDir, 'cancelled'));
      const result = await runner
        .run(
          program.command,
          [...program.args, action, '--no-interaction', '--no-progress', '--no-ansi', ...args],
          {
            cwd: projectRoot,
            env: program.env,
            signal,
            // Composer prints its ordinary progress on standard error.
            onLine: (line) => events.emitLogLine(SERVICE, line),
          },
        )
        .catch((error: unknown) => {
          if (!signal.aborted) throw error;
        });
      if (result?.code === 0) return { state: 'done', message: 'has finished.' };
      if (result) {
        const how = result.code === null ? 'was killed' : `failed with exit code ${result.code}`;
        return { state: 'failed', message: `${how}. Composer's output says why.` };
      }
      await restore();
      const message =
        'was cancelled, and its edits were taken back. Run Install to bring the vendor folder in line.';
      return { state: 'cancelled', message };
    } catch (error) {
      return { state: 'failed', message: `failed: ${messageOf(error)}` };
    }
  }

  /** Takes a message that completes the command, and makes it a sentence. */
  #report(given: Run): Run {
    const { events } = this.#ctx;
    const run = (this.#latest = {
      ...given,
      message: `${given.domain}: ${given.command} ${given.message}`,
    });
    const { id, state, message } = run;
    events.emitLogLine(SERVICE, state === 'failed' ? `ERROR ${message}` : message);
    events.emitProgress({ id, message, serviceId: SERVICE, state: state === 'cancelled' ? 'failed' : state });
    events.emitDataChanged();
    return run;
  }
}
