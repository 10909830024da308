import { contract } from '../composition/index.ts';
import type { Command, MarkedChild } from './os/spawn-marked.ts';

export interface DaemonOptions {
  readonly home: string;
  /** 0 picks a free port. */
  readonly port: number;
  readonly pluginDirs: readonly string[];
  /** The folder of the installed package, which holds `dist/`. */
  readonly packageRoot: string;
  readonly version: string;
  /** Gives a process that has already been started with this command, if there is one. */
  readonly claimStarted: (command: Command) => MarkedChild | undefined;
  /** Called when a client asks the daemon to stop. */
  readonly onStopRequest: () => void;
}

export const DaemonOptionsContract = contract<DaemonOptions>('daemon.options');
