import type { CompositionPart } from './composition.ts';
import type { Manifest } from './manifest.ts';
import type { Settings } from './plugins.ts';
import type { ServiceHook } from './service-definition.ts';
import type { ServiceAction, ServiceInfo, ServiceVersion } from './services.ts';

/** Names a call so that its caller can abort it. Each side numbers its own. */
export type CallId = number;

/** What a plugin's process says once it has nothing to do. */
export interface IdleReport {
  messagesReceived: number;
  hasStopHook: boolean;
  hasPausedPolls: boolean;
}

export interface PluginBoot {
  manifest: Manifest;
  /** The absolute path of the entry module. */
  entry: string;
  dataDir: string;
  binariesRoot: string;
  settings: Settings;
  imports: RemoteExport[];
}

/** An export of the daemon or of another plugin that this plugin's imports are bound to. */
export interface RemoteExport {
  provider: string;
  contract: string;
  name: string | undefined;
  metadata: Record<string, unknown>;
}

export interface ContractCall {
  provider: string;
  /** `id`, or `id#name`. */
  key: string;
  method: string;
  args: unknown[];
  /** The positions in `args` where the caller passed an `AbortSignal`. */
  signalsAt: number[];
}

export interface RequestHead {
  method: string;
  url: string;
  /** Below the plugin's prefix, still percent-encoded. */
  path: string;
  headers: [string, string][];
  hasBody: boolean;
}

export interface ResponseHead {
  status: number;
  headers: [string, string][];
  body: string | null;
  /** If set, the daemon pulls the body with `readResponse`. */
  streamed: boolean;
}

/** What a service's hook is told. */
export interface HookInput {
  /** The path of the command as the supervisor would run it, which follows the version switcher. */
  command: string | undefined;
  pid: number | undefined;
  /** For `validateConfig`: the file being saved, and the path of a copy that holds the new content. */
  file?: { name: string; content: string; path: string };
}

/** What the daemon can ask of a plugin's process. */
export interface PluginRpc {
  initialize(call: CallId, boot: PluginBoot): Promise<void>;
  start(call: CallId): Promise<void>;
  stop(call: CallId): Promise<void>;
  ping(): void;
  /** Resolves once the process has nothing to do, or to `null` if all that it does is to wait for the daemon. */
  whenIdle(): Promise<IdleReport | null>;
  /** The least time between two of the plugin's polls, which is 0 unless the console is idle. */
  setShortestPoll(ms: number): void;
  abort(call: CallId): void;
  applySettings(call: CallId, settings: Settings): Promise<void>;
  runHook(call: CallId, serviceId: string, hook: ServiceHook, input: HookInput): Promise<unknown>;
  serviceChanged(service: ServiceInfo): void;
  /** Rejects if a part of the plugin holds an import that cannot follow the change. */
  setImports(imports: RemoteExport[]): void;
  invoke(call: CallId, invocation: ContractCall): Promise<unknown>;
  request(call: CallId, head: RequestHead): Promise<ResponseHead>;
  /** The next piece of a streamed body, or `null` at its end. */
  readResponse(call: CallId): Promise<Uint8Array | null>;
  describe(): CompositionPart[];
}

/** What a plugin's process can ask of the daemon. The daemon validates all that is `unknown` here. */
export interface HostRpc {
  defineService(definition: unknown): Promise<ServiceInfo>;
  removeService(id: string): Promise<void>;
  controlService(id: string, action: ServiceAction): Promise<ServiceInfo>;
  commandOf(id: string): string | undefined;
  versionsOf(id: string): Promise<ServiceVersion[]>;
  publishUi(definition: unknown): void;
  emit(events: unknown[]): void;
  invoke(call: CallId, invocation: ContractCall): Promise<unknown>;
  abort(call: CallId): void;
  readRequest(call: CallId): Promise<Uint8Array | null>;
  /** Says why the process is about to exit. */
  crashed(reason: string): void;
}

/** Structured cloning drops an error's name and code, so errors travel as this. */
interface WireError {
  name: string;
  message: string;
  code: string | undefined;
}

type Frame = { e?: unknown };

/** The options that both ends pass to birpc. Time limits are the callers' own. */
export const RPC_OPTIONS = {
  timeout: -1,
  // A method is named only when its result could not be sent. Handled, that becomes the caller's error.
  onGeneralError: (_error: Error, method?: string): boolean => method !== undefined,
  serialize(frame: Frame): Frame {
    if (!frame.e) return frame;
    const { name = 'Error', message, code } = frame.e as Partial<WireError>;
    const text = message ?? (typeof frame.e === 'string' ? frame.e : JSON.stringify(frame.e));
    return { ...frame, e: { name, message: text, code: typeof code === 'string' ? code : undefined } };
  },
  deserialize(frame: Frame): Frame {
    if (!frame.e) return frame;
    const { name, message, code } = frame.e as WireError;
    return { ...frame, e: Object.assign(new Error(message), { name }, code === undefined ? {} : { code }) };
  },
};
