// The program that a plugin runs inside. The daemon starts it with an IPC channel.
// oxlint-disable-next-line import/no-unassigned-import -- It must run before the other imports.
import './restore-v8-flags.ts';
import { createBirpc } from 'birpc';
import { messageOf } from '../primitives/errors.ts';
import { RPC_OPTIONS, type HostRpc, type PluginRpc } from '../protocol/rpc.ts';
import { Channel } from './channel.ts';
import { explainDenial } from './denial.ts';
import type { Host } from './host.ts';
import { importEntry } from './loaded-plugin.ts';
import { createPluginRpc } from './plugin-rpc.ts';

const channel = new Channel();
const host: Host = createBirpc<HostRpc, PluginRpc>(
  createPluginRpc(() => host, channel),
  {
    ...RPC_OPTIONS,
    post: (frame: object) => channel.post(frame),
    on: (receive) => channel.listen(receive),
  },
);

function crash(error: unknown): void {
  console.error(error);
  void host.crashed(messageOf(explainDenial(error))).finally(() => process.exit(1));
}

process.on('uncaughtException', crash);
process.on('unhandledRejection', crash);
// The daemon is gone, or has let go of this plugin.
process.on('disconnect', () => process.exit(0));

const [, , , entryToPreload] = process.argv;
// A failure comes again when the plugin is initialised.
if (entryToPreload) importEntry(entryToPreload).catch(() => {});
