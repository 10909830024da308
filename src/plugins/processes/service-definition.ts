import type { ServiceDefinition } from '../../sdk/index.ts';
import type { Command } from './command.ts';
import type { EnvHandover } from './env-handover.ts';
import { environmentOf } from './environment.ts';

/** A dev server may compile the whole project before it listens. */
const READY_TIMEOUT_MS = 180_000;

export function definitionOf(command: Command, handover: EnvHandover): ServiceDefinition {
  const { id, cwd, port, envFile } = command;
  return {
    id,
    description: command.command,
    command: '/bin/sh',
    args: handover.argsFor(command),
    keepInputOpen: true,
    cwd,
    env: environmentOf(command),
    port,
    url: port === undefined ? undefined : `http://localhost:${port}`,
    readyTimeoutMs: READY_TIMEOUT_MS,
    prepare: envFile === undefined ? undefined : ({ signal }) => handover.write(command, signal),
  };
}
