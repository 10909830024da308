import { useEffect, useEffectEvent } from 'react';
import { create } from 'zustand';
import type { EventData, EventName } from '../../protocol/events.ts';
import type { StreamMessage } from './connection.ts';
import { SharedStream } from './shared-stream.ts';

export type ConnectionState = 'connecting' | 'live' | 'lost';

export const useConnection = create<{ state: ConnectionState }>(() => ({ state: 'connecting' }));

type Signals = { [N in EventName]: EventData<N> } & {
  /** Events have been missed, so everything must be fetched again. */
  resync: undefined;
  /** Log lines may have been missed. */
  resume: undefined;
};

const listeners = new Map<keyof Signals, Set<(data: never) => void>>();
const shownLogs = new Set<{ id: string }>();
let stream: SharedStream | undefined;

/** Returns the way to stop. */
export function on<N extends keyof Signals>(name: N, listener: (data: Signals[N]) => void): () => void {
  listeners.set(name, (listeners.get(name) ?? new Set()).add(listener));
  return () => void listeners.get(name)?.delete(listener);
}

export function useEvent<N extends keyof Signals>(name: N, listener: (data: Signals[N]) => void): void {
  const latest = useEffectEvent(listener);
  useEffect(() => on(name, (data) => latest(data)), [name]);
}

function emit(name: keyof Signals, data?: unknown): void {
  for (const listener of listeners.get(name) ?? []) listener(data as never);
}

function receive(message: StreamMessage): void {
  if (message.type === 'lost') return useConnection.setState({ state: 'lost' });
  const { state } = useConnection.getState();
  if (state !== 'live') useConnection.setState({ state: 'live' });
  // Requests may have failed while the connection was down, even if no event was missed.
  if (state !== 'live' || (message.type === 'open' && !message.resumed)) emit('resync');
  if (message.type === 'open') return document.hidden ? undefined : emit('resume');

  const { event, data } = message.event;
  // A hidden tab draws nothing. It catches up when it is shown.
  if (document.hidden && (event === 'metrics' || event === 'log')) return;
  if (event === 'gap' && data.kind === 'events') emit('resync');
  emit(event, data);
}

function tellLogs(): void {
  // Views that open and close together cause one reconnection.
  queueMicrotask(() => stream?.setLogs(document.hidden ? [] : [...shownLogs].map(({ id }) => id)));
}

/** Asks for a log's `log` events. Returns the way to stop. */
export function streamLog(id: string): () => void {
  const entry = { id };
  shownLogs.add(entry);
  tellLogs();
  return () => {
    shownLogs.delete(entry);
    tellLogs();
  };
}

function visibilityChanged(): void {
  tellLogs();
  if (document.hidden) return;
  emit('resync');
  emit('resume');
}

/** Starts the events. Returns the way to stop. */
export function connect(): () => void {
  const opened = (stream = new SharedStream(receive));
  tellLogs();
  document.addEventListener('visibilitychange', visibilityChanged);
  return () => {
    document.removeEventListener('visibilitychange', visibilityChanged);
    opened.close();
    useConnection.setState({ state: 'connecting' });
  };
}
