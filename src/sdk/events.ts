/** A sample for one service. A value counts until the next sample, or for five seconds at most, and longer while the console is idle. */
export interface MetricsSample {
  /** Replaces the measured CPU use. 1 is one full core. */
  cpu?: number;
  /** Replaces the measured memory, in units of 1,048,576 bytes. */
  memMb?: number;
  /** Custom values. Declare their labels and units under the service's `metrics`. */
  [key: string]: number | undefined;
}

/** A report on a long task, which the dashboard shows as a progress bar. */
export interface Progress {
  /** Names the task, so that later reports replace earlier ones. */
  id: string;
  message?: string;
  /** From 0 to 1, if known. */
  fraction?: number;
  /** The default is `running`. */
  state?: 'running' | 'done' | 'failed';
  serviceId?: string;
}

/** Why a config file was refused. */
export interface ConfigProblem {
  message: string;
  /** Counted from 1. */
  line?: number;
}

/** Lets a poll rest while the console is idle. Give it after a reading in which nothing has happened. */
export interface PollPause {
  /** The services whose last sample counts for as long as the pause lasts. If one gets to work, the pause ends. */
  services?: readonly string[];
  /** Called as the pause begins. Close here what only the poll needs, such as its connection. */
  onPause?: () => void;
}

/** Reports to the dashboard. An event for another plugin's service is dropped and noted in the plugin's log. */
export interface PluginEvents {
  emitLogLine(serviceId: string, line: string, stream?: 'stdout' | 'stderr'): void;
  emitMetrics(serviceId: string, sample: MetricsSample): void;
  /** For a service without a command: says that it came up, ended or broke by itself. */
  emitServiceStateChanged(serviceId: string, state: 'running' | 'stopped' | 'crashed', error?: string): void;
  emitValidationStarted(serviceId: string): void;
  /** Pass the problem if the validation failed. */
  emitValidationFinished(serviceId: string, problem?: ConfigProblem): void;
  emitProgress(progress: Progress): void;
  /** Makes the plugin's tables, forms and key-value lists fetch again. */
  emitDataChanged(): void;
  /** Sends up to 64 kB of JSON to the plugin's custom panels. */
  emit(name: string, data?: unknown): void;
  /**
   * Waits until it is time to poll again: for `intervalMs`, or longer for as long as the console is idle.
   * Resolves to false as soon as `signal` aborts, so that it can be the condition of a loop.
   * With `pause`, it waits for the whole of an idle time, and does not keep the plugin from being unloaded.
   */
  nextPoll(intervalMs: number, signal?: AbortSignal, pause?: PollPause): Promise<boolean>;
}
