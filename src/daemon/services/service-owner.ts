import type { Program } from '../../protocol/programs.ts';
import type { HookInput } from '../../protocol/rpc.ts';
import type { ServiceHook } from '../../protocol/service-definition.ts';
import type { ServiceInfo } from '../../protocol/services.ts';
import type { ProcessTree } from '../processes/process-tree.ts';

/** The process in which a service's hooks run. */
export interface HookHost {
  readonly tree: ProcessTree;
  /** Runs once the process has ended. Returns the way to stop listening. */
  onEnd(listener: () => void): () => void;
  runHook(serviceId: string, hook: ServiceHook, input: HookInput, signal: AbortSignal): Promise<unknown>;
}

/** A plugin, as the supervisor sees it. */
export interface ServiceOwner {
  readonly id: string;
  readonly name: string;
  readonly dataDir: string;
  readonly mayRunCommands: boolean;
  /** The outside programs that its manifest names. */
  readonly programs?: readonly Program[];
  /** `undefined` while the plugin is down. */
  readonly hookHost: HookHost | undefined;
  /** Whether those of its polls that may pause are paused. */
  readonly isResting?: boolean;
  /** Gives a plugin that is unloaded a `hookHost`, unless that fails, and keeps it for as long as the work takes. */
  whileLoaded<T>(work: () => Promise<T>): Promise<T>;
  serviceChanged(service: ServiceInfo): void;
  /** Loads a plugin that was unloaded with paused polls. */
  resumePolls?(): void;
}
