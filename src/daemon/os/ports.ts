import { connect } from 'node:net';
import type { Listener, Platform } from './platform.ts';

function accepts(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ host, port, timeout: 1000 });
    const finish = (open: boolean) => {
      socket.destroy();
      resolve(open);
    };
    socket.once('connect', () => {
      // A connection to an unused port can, rarely, be given that same port and meet itself.
      if (socket.localPort === port) socket.resetAndDestroy();
      finish(socket.localPort !== port);
    });
    socket.once('timeout', () => finish(false));
    socket.once('error', () => finish(false));
  });
}

/** Whether anything accepts connections on a loopback port. */
export async function isOpen(port: number): Promise<boolean> {
  return (await accepts('127.0.0.1', port)) || accepts('::1', port);
}

export function describeHolder(listener: Listener | undefined): string {
  if (listener?.process) return `\`${listener.process.name}\` (pid ${listener.process.pid})`;
  if (listener?.uid === 0) return 'a process of root';
  return listener ? `a process of the user with uid ${listener.uid}` : 'a process that this user cannot see';
}

export async function holderOf(platform: Platform, port: number): Promise<string> {
  return describeHolder((await platform.listenersOn(port, []))[0]);
}
