import type { BirpcReturn } from 'birpc';
import type { HostRpc, PluginRpc } from '../protocol/rpc.ts';

/** The daemon, as a plugin's process sees it. */
export type Host = BirpcReturn<HostRpc, PluginRpc>;
