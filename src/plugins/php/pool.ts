import { socketPath } from '../../sdk/index.ts';
import type { Installation } from './installations.ts';
import { SERVICE } from './settings.ts';

/** It starts with a dot, so that no web server passes a request for it on. */
export const STATUS_PATH = '/.wdc-status';
/** How long a reload or a stop waits for the requests that are under way. */
export const GRACE_SECONDS = 10;

export interface Pool {
  serviceId: string;
  socket: string;
  /** From PHP 8.0 on, the status page has a worker of its own, and so answers while all others are busy. */
  statusSocket: string | undefined;
  pidFile: string;
}

export function poolOf(
  dataDir: string,
  { version, isDefault }: Pick<Installation, 'version' | 'isDefault'>,
): Pool {
  // During a switch of the default, two pools run one version, and no site may reach a version it did not ask for.
  const name = isDefault ? `default-${version}` : version;
  return {
    serviceId: isDefault ? SERVICE : `${SERVICE}-${version}`,
    socket: socketPath(dataDir, `${name}.sock`),
    statusSocket: Number.parseInt(version) >= 8 ? socketPath(dataDir, `${name}-status.sock`) : undefined,
    pidFile: socketPath(dataDir, `${name}.pid`),
  };
}

export const configFileOf = (serviceId: string): string => `${serviceId}-fpm.conf`;

export function poolConfig({ socket, statusSocket, pidFile }: Pool, workers: number): string {
  return `; Written by the console before each start and reload.

[global]
pid = ${pidFile}
; FPM cannot open /dev/stderr when that is a socket. It logs there through --force-stderr.
error_log = /dev/null
process_control_timeout = ${GRACE_SECONDS}s

[sites]
listen = ${socket}
listen.mode = 0600

pm = dynamic
pm.max_children = ${workers}
pm.start_servers = ${Math.min(2, workers)}
pm.min_spare_servers = ${Math.min(2, workers)}
pm.max_spare_servers = ${Math.min(4, workers)}
pm.status_path = ${STATUS_PATH}
${statusSocket ? `pm.status_listen = ${statusSocket}\n` : ''}
catch_workers_output = yes
; Scripts see none of the console's environment but these, which the programs that they run need.
env[PATH] = $PATH
env[HOME] = $HOME
`;
}
