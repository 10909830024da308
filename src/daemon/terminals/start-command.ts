import type { ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import type { ServiceSpec } from '../../protocol/service-definition.ts';
import type { ServiceInfo } from '../../protocol/services.ts';
import type { Log } from '../logs/log.ts';
import { copyStderr } from '../logs/stderr-copy.ts';
import type { StopOptions } from '../processes/process-tree.ts';
import { Pty, ptyIsAvailable } from '../processes/pty.ts';
import type { SpawnedTree, Spawner } from '../processes/spawner.ts';
import { OutputDecoder } from './output-decoder.ts';
import type { Terminal } from './terminal.ts';
import { Transcript } from './transcript.ts';

const NO_TERMINALS =
  'WARN Running on pipes, without a terminal: the optional package @lydell/node-pty is missing, or was not built for this system. Install the console again with its optional dependencies.';

/** Unless a service sets these itself, they describe its terminal, and not the one that the daemon was started in. */
const TERMINAL_VARIABLES = {
  TERM: 'xterm-256color',
  COLORTERM: 'truecolor',
  COLUMNS: undefined,
  LINES: undefined,
};

type InputSpec = Pick<ServiceSpec, 'command' | 'terminal' | 'keepInputOpen'>;

export interface CommandStart {
  program: string;
  args: readonly string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  stop: StopOptions;
  spec: InputSpec & Pick<ServiceSpec, 'env' | 'stderrCopy'>;
  log: Log;
  terminal: Terminal;
  /** Hears the output as it was printed. On a terminal, all of it is `stdout`. */
  onOutput(piece: Buffer, stream: 'stdout' | 'stderr'): void;
}

/** What kind of input a service has on this system. */
export function inputOf(spec: InputSpec): Pick<ServiceInfo, 'terminal' | 'acceptsInput'> {
  const acceptsInput = spec.command !== undefined && (spec.terminal || spec.keepInputOpen);
  return { acceptsInput, terminal: acceptsInput && spec.terminal && ptyIsAvailable() };
}

/** Starts a command on a terminal or on pipes, and connects it to its log and its viewers. */
export function startCommand(spawner: Spawner, start: CommandStart): Promise<SpawnedTree> {
  return inputOf(start.spec).terminal ? startOnTerminal(spawner, start) : startOnPipes(spawner, start);
}

async function startOnTerminal(spawner: Spawner, start: CommandStart): Promise<SpawnedTree> {
  const { program, args, cwd, log, terminal } = start;
  const transcript = new Transcript(log, () => terminal.size);
  const decoder = new OutputDecoder();
  const pass = (piece: Buffer) => {
    const output = decoder.write(piece);
    transcript.write(output);
    terminal.show(output);
    start.onOutput(piece, 'stdout');
  };
  // Output waits here until the log has said which process it comes from.
  let early: Buffer[] | undefined = [];
  const pty = new Pty(terminal.size, (piece) => (early ? early.push(piece) : pass(piece)));
  const env = { ...start.env };
  for (const [name, value] of Object.entries(TERMINAL_VARIABLES)) env[name] = start.spec.env[name] ?? value;

  const spawned = await spawner
    .spawnOnTerminal(program, args, { cwd, env }, start.stop, pty)
    .catch((error: unknown) => {
      pty.close();
      throw error;
    });
  log.write(`Started (pid ${spawned.tree.root.pid}).`);
  terminal.connect({
    kind: 'pty',
    get unsentBytes() {
      return pty.unsentBytes;
    },
    write(text) {
      transcript.typed(text);
      pty.write(text);
    },
    reply: (text) => pty.write(text),
    resize: (size) => pty.resize(size),
  });
  early.forEach(pass);
  early = undefined;
  return afterStop(spawned, () => {
    transcript.end();
    terminal.disconnect();
  });
}

async function startOnPipes(spawner: Spawner, start: CommandStart): Promise<SpawnedTree> {
  const { program, args, cwd, spec, log, terminal } = start;
  const { acceptsInput } = inputOf(spec);
  // Python holds its output back until 8 KB have come together, unless it goes to a terminal.
  const env = { PYTHONUNBUFFERED: '1', ...start.env };
  const input = acceptsInput ? 'pipe' : 'ignore';

  const spawned = await spawner.spawn(
    { file: program, args, options: { cwd, env, stdio: [input, 'pipe', 'pipe'] } },
    start.stop,
    (child) => {
      log.write(`Started (pid ${child.pid}).`);
      if (spec.terminal) log.write(NO_TERMINALS);
      const { stdout, stderr } = child;
      const copy = spec.stderrCopy;
      const output = {
        stdout,
        stderr: stderr && copy ? copyStderr(stderr, join(cwd, copy.file), copy) : stderr,
      };
      for (const stream of ['stdout', 'stderr'] as const) {
        log.capture(output[stream], stream);
        output[stream]?.on('data', (piece: Buffer) => start.onOutput(piece, stream));
      }
      if (acceptsInput) connectPipes(child, terminal);
    },
  );
  return afterStop(spawned, () => terminal.disconnect());
}

function connectPipes({ stdin, stdout, stderr, pid }: ChildProcess, terminal: Terminal): void {
  if (!stdin || !pid) return;
  // A command may close its input at any time.
  stdin.on('error', () => {});
  terminal.connect({
    kind: 'pipe',
    get unsentBytes() {
      return stdin.writableLength;
    },
    write: (text) => void stdin.write(text),
    interrupt: () => void process.kill(-pid, 'SIGINT'),
  });
  for (const stream of [stdout, stderr]) stream?.on('data', (piece: Buffer) => terminal.showPiped(piece));
}

/** Runs `finish` once, when the tree has been stopped and its last output is in. */
function afterStop({ tree, exited, stop }: SpawnedTree, finish: () => void): SpawnedTree {
  let stopping: Promise<boolean> | undefined;
  return { tree, exited, stop: (options) => (stopping ??= stop(options).finally(finish)) };
}
