// Only options that the `ps` of macOS and that of Linux share, so that the tests run what macOS runs.
import { stateOf, type ProcessInfo } from './platform.ts';
import { MARK_VARIABLE } from './process-mark.ts';
import { runTool } from './run-tool.ts';

const columns = (...names: string[]): string[] => names.flatMap((name) => ['-o', `${name}=`]);
const PROCESS_COLUMNS = columns('pid', 'ppid', 'pgid', 'stat', 'rss', 'time', 'lstart', 'ucomm');
/** As in `Sat Dec 19 23:03:40 2026`. */
const START_TIME_WORDS = 5;
const MARK = new RegExp(` ${MARK_VARIABLE}=(\\S+)`);

export type ListedProcess = Omit<ProcessInfo, 'mark'>;

/** `[days-][hours:]minutes:seconds[.hundredths]` */
export function parseCpuTime(text: string): number {
  const [clock = '', days = '0'] = text.split('-').toReversed();
  return Number(days) * 86_400 + clock.split(':').reduce((total, part) => total * 60 + Number(part), 0);
}

function parseProcesses(output: string): ListedProcess[] {
  return output.split('\n').flatMap((row) => {
    const [pid, parent, group, state = 'Z', kilobytes, time = '', ...rest] = row.trim().split(/\s+/);
    if (state.startsWith('Z')) return [];
    return {
      pid: Number(pid),
      parent: Number(parent),
      group: Number(group),
      name: rest.slice(START_TIME_WORDS).join(' '),
      state: stateOf(state),
      identity: rest.slice(0, START_TIME_WORDS).join(' '),
      cpuSeconds: parseCpuTime(time),
      runnable: state.startsWith('R'),
      residentBytes: Number(kilobytes) * 1024,
    };
  });
}

/** `S` asks for the time of ended children too. Not every `ps` then adds it. */
export async function allProcesses(): Promise<ListedProcess[]> {
  return parseProcesses(await runTool('ps', ['axS', ...PROCESS_COLUMNS]));
}

export async function oneProcess(pid: number): Promise<ListedProcess | undefined> {
  const output = await runTool('ps', ['-p', String(pid), ...PROCESS_COLUMNS], { mayFindNothing: true });
  return parseProcesses(output)[0];
}

export async function pendingSignalsOf(pid: number): Promise<number> {
  const mask = await runTool('ps', ['-p', String(pid), ...columns('sig')], { mayFindNothing: true });
  return parseInt(mask.trim().slice(-8), 16) || 0;
}

/** By pid. With the option `e`, the environment follows the arguments. */
async function commandLines(options: 'ww' | 'eww', pids: number[]): Promise<Map<number, string>> {
  if (pids.length === 0) return new Map();
  const args = [options, ...columns('pid', 'command'), '-p', pids.join()];
  const rows = (await runTool('ps', args, { mayFindNothing: true })).matchAll(/^ *(\d+) +(.*)$/gm);
  return new Map([...rows].map(([, pid, line = '']) => [Number(pid), line]));
}

/** By pid, for those of these processes that carry a mark. */
export async function marksOf(pids: number[]): Promise<Map<number, string>> {
  const suspects = [...(await commandLines('eww', pids))].filter(([, line]) => MARK.test(line));
  // A mark among the arguments, as in a `grep` for it, must not get that process stopped.
  const withoutEnvironment = await commandLines(
    'ww',
    suspects.map(([pid]) => pid),
  );
  const marks = new Map<number, string>();
  for (const [pid, line] of suspects) {
    const args = withoutEnvironment.get(pid)?.trimEnd();
    if (args === undefined) continue;
    // If they differ, the process has become another program in between.
    const mark = MARK.exec(line.startsWith(args) ? line.slice(args.length) : line)?.[1];
    if (mark) marks.set(pid, mark);
  }
  return marks;
}
