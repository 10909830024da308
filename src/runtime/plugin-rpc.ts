import type { CallId, PluginRpc } from '../protocol/rpc.ts';
import type { Channel } from './channel.ts';
import { explainDenial } from './denial.ts';
import type { Host } from './host.ts';
import { LoadedPlugin } from './loaded-plugin.ts';
import { PollTimer } from './poll-timer.ts';

/** Answers the daemon's calls, giving each a signal that the daemon can abort. */
export function createPluginRpc(host: () => Host, channel: Channel): PluginRpc {
  const running = new Map<CallId, AbortController>();
  const polls = new PollTimer();
  let loaded: LoadedPlugin | undefined;

  const plugin = (): LoadedPlugin => {
    if (!loaded) throw new Error('The plugin has not been initialised.');
    return loaded;
  };
  const abortable = async <T>(call: CallId, work: (signal: AbortSignal) => Promise<T>): Promise<T> => {
    const controller = new AbortController();
    running.set(call, controller);
    try {
      return await work(controller.signal);
    } catch (error) {
      throw explainDenial(error);
    } finally {
      running.delete(call);
    }
  };

  return {
    initialize: (call, boot) =>
      abortable(call, (signal) => (loaded = new LoadedPlugin(host(), boot, { polls })).initialize(signal)),
    start: (call) => abortable(call, (signal) => plugin().start(signal)),
    stop: (call) => abortable(call, (signal) => plugin().stop(signal)),
    ping: () => {},
    whenIdle: async () => {
      const messagesReceived = await channel.drained();
      if (messagesReceived === null) return null;
      return { messagesReceived, hasStopHook: plugin().hasStopHook, hasPausedPolls: polls.hasPaused };
    },
    setShortestPoll: (ms) => polls.setShortestInterval(ms),
    abort: (call) => {
      running.get(call)?.abort();
      loaded?.requests.abort(call);
    },
    applySettings: (call, settings) => abortable(call, () => plugin().settings.apply(settings)),
    runHook: (call, id, hook, input) =>
      abortable(call, (signal) => plugin().supervisor.runHook(id, hook, input, signal)),
    serviceChanged: (service) => loaded?.supervisor.changed(service),
    setImports: (imports) => plugin().parts.setImports(imports),
    invoke: (call, invocation) => abortable(call, (signal) => plugin().parts.invoke(invocation, signal)),
    request: (call, head) => plugin().requests.handle(call, head),
    readResponse: (call) => plugin().requests.read(call),
    describe: () => plugin().parts.describe(),
  };
}
