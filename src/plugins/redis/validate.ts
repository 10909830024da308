import { execFile } from 'node:child_process';
import { basename, dirname } from 'node:path';
import type { CandidateFile, ConfigProblem, HookContext } from '../../sdk/index.ts';
import { MANAGED_DIRECTIVES, readConfigArgs } from './config.ts';
import { parseDirectives } from './directives.ts';

/**
 * Redis has no flag that only checks a config. It stops at the first directive that it does not know, so
 * this one, placed last, shows that all before it were accepted, and no server ever starts.
 */
const END_MARK = 'wdc-end-of-config';
const REFUSAL = /at line (\d+)\n>>> '(.*)'\n(.+)/;
/** The pid, role, time and level before a log message. */
const LOG_PREFIX = /^\d+:[A-Z] .*?\d\.\d{3} [.*#-] /gm;

export async function validateConfig(
  file: CandidateFile,
  { command, signal }: HookContext,
): Promise<ConfigProblem | undefined> {
  // First, because Redis acts on `dir` and `logfile` as soon as it reads them.
  const managed = findManagedDirective(file.content);
  if (managed) return managed;
  if (!command)
    return { message: 'redis-server is needed to check it, and was not found. Install Redis first.' };

  const output = await outputOfCheck(command, file.path, signal);
  const [, line, text, reason] = REFUSAL.exec(output) ?? [];
  if (text === END_MARK) return undefined;
  if (!reason) return { message: `Redis refused it: ${output.replaceAll(LOG_PREFIX, '').trim()}` };
  // Redis does not say which file the line is in.
  return file.content.split('\n')[Number(line) - 1]?.trim() === text?.trim()
    ? { message: `Redis refused \`${text}\`: ${reason}`, line: Number(line) }
    : { message: `Redis refused \`${text}\`, on line ${line} of an included file: ${reason}` };
}

function findManagedDirective(content: string): ConfigProblem | undefined {
  for (const { name, line } of parseDirectives(Buffer.from(content))) {
    const advice = MANAGED_DIRECTIVES.get(name);
    if (advice) return { message: `\`${name}\` is set by the console, so remove this line. ${advice}`, line };
  }
  return undefined;
}

function outputOfCheck(command: string, path: string, signal: AbortSignal): Promise<string> {
  const args = [...readConfigArgs(basename(path)), '--port', '0', `--${END_MARK}`];
  return new Promise((resolve, reject) => {
    execFile(
      command,
      args,
      { cwd: dirname(path), signal, killSignal: 'SIGKILL' },
      (error, stdout, stderr) => {
        const output = stdout + stderr;
        if (output) resolve(output);
        else reject(new Error(`${command} ended without a word. Check that it runs.`, { cause: error }));
      },
    );
  });
}
