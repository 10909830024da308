import { messageOf } from '../../primitives/errors.ts';
import { pluginEventSchema } from '../../protocol/plugin-events.ts';
import type { CallId, HostRpc } from '../../protocol/rpc.ts';
import { serviceActionSchema } from '../../protocol/services.ts';
import type { EventHub } from '../events/event-hub.ts';
import { Failure, parseOrFail } from '../failure.ts';
import type { ReportedMetrics } from '../metrics/reported-metrics.ts';
import type { Launcher } from '../services/launcher.ts';
import type { Supervisor } from '../services/supervisor.ts';
import type { VersionSwitcher } from '../services/version-switcher.ts';
import type { ContractBroker } from './contract-broker.ts';
import type { EndpointProxy } from './endpoint-proxy.ts';
import type { PluginProcess } from './plugin-process.ts';
import type { Plugin } from './plugin.ts';
import type { UiRegistry } from './ui-registry.ts';

/** Of each kind of event that every client receives. More would push other plugins' events out of the hub. */
const BROADCASTS_PER_SECOND = 200;
const MAX_COMPLAINTS = 50;

export interface HostServices {
  supervisor: Supervisor;
  launcher: Launcher;
  versions: VersionSwitcher;
  hub: EventHub;
  reported: ReportedMetrics;
  ui: UiRegistry;
  broker: ContractBroker;
  proxy: EndpointProxy;
}

/** The daemon's side of one plugin process's channel. A plugin reaches only what is its own. */
export function createHostRpc(services: HostServices, plugin: Plugin, process: PluginProcess): HostRpc {
  const { supervisor, hub, ui, broker, proxy } = services;
  const calls = new Map<CallId, AbortController>();
  process.onEnd(() => calls.forEach((controller) => controller.abort(new Error('The caller has gone.'))));
  const receive = eventReceiver(services, plugin);

  return {
    async defineService(definition) {
      if (plugin.state === 'stopping')
        throw new Failure(409, 'stopping', `${plugin.name} is stopping, and cannot define services.`);
      const service = supervisor.define(plugin, definition);
      plugin.defined.add(service.spec.id);
      return service.info();
    },
    async removeService(id) {
      const service = supervisor.list(plugin.id).find(({ spec }) => spec.id === id);
      plugin.defined.delete(id);
      if (service) await supervisor.remove(service);
    },
    async controlService(id, action) {
      const service = supervisor.get(id, plugin.id);
      await service[serviceActionSchema.parse(action)]();
      return service.info();
    },
    commandOf: (id) => services.launcher.commandOf(supervisor.get(id, plugin.id).launch),
    versionsOf: (id) => services.versions.list(supervisor.get(id, plugin.id)),
    publishUi(definition) {
      try {
        if (ui.publish(plugin, definition)) hub.publish('plugins', { pluginId: plugin.id });
      } catch (error) {
        if (error instanceof Failure && plugin.state === 'starting') plugin.refusal = error;
        throw error;
      }
    },
    emit: (events) => events.forEach(receive),
    async invoke(call, invocation) {
      const controller = new AbortController();
      calls.set(call, controller);
      try {
        return await broker.invoke(plugin, invocation, controller.signal);
      } finally {
        calls.delete(call);
      }
    },
    abort: (call) => calls.get(call)?.abort(new Error('The call was cancelled.')),
    readRequest: (call) => proxy.readUpload(process, call),
    crashed: (reason) => void process.end(`it threw: ${reason.slice(0, 1000)}`),
  };
}

function eventReceiver(
  { supervisor, hub, reported }: HostServices,
  plugin: Plugin,
): (event: unknown) => void {
  const pluginId = plugin.id;
  const complaints = new Set<string>();
  let budget = { second: 0, spent: new Map<string, number>() };

  const spend = (type: string) => {
    const second = Math.floor(performance.now() / 1000);
    if (second !== budget.second) budget = { second, spent: new Map() };
    const spent = budget.spent.get(type) ?? 0;
    budget.spent.set(type, spent + 1);
    if (spent >= BROADCASTS_PER_SECOND)
      throw new Error(`A plugin may broadcast ${BROADCASTS_PER_SECOND} ${type} events a second.`);
  };

  const handle = (raw: unknown) => {
    const event = parseOrFail(pluginEventSchema, raw, 'It is not valid', { compile: true });
    const service =
      'serviceId' in event && event.serviceId !== undefined
        ? supervisor.get(event.serviceId, pluginId)
        : undefined;
    if (event.type === 'log') return service!.log.write(event.line, event.stream);
    if (event.type === 'metrics') return service!.run && reported.report(service!.run, event.values);
    if (event.type === 'paused') return service!.run && reported.hold(service!.run, () => plugin.isResting);
    if (event.type === 'data') return hub.publish('data', { pluginId });
    if (event.type !== 'progress' || event.state === 'running') spend(event.type);
    if (event.type === 'state') {
      if (service!.spec.command !== undefined)
        throw new Error(`"${event.serviceId}" has a command, so its process decides its state.`);
      return void service!.report(event.state, event.error);
    }
    if (event.type === 'custom')
      return hub.publish('custom', { pluginId, name: event.name, data: event.data });
    const { type: _, ...data } = event;
    return 'phase' in data ? hub.publish('validation', data) : hub.publish('progress', { ...data, pluginId });
  };

  return (raw) => {
    try {
      handle(raw);
    } catch (error) {
      const complaint = `WARN An event was dropped. ${messageOf(error)}`;
      if (complaints.has(complaint) || complaints.size >= MAX_COMPLAINTS || plugin.state === 'stopping')
        return;
      complaints.add(complaint);
      plugin.log.write(complaint);
    }
  };
}
