import { once } from 'node:events';
import { STATUS_CODES } from 'node:http';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { CLIENT_PORT_HEADER } from '../../protocol/site-contracts.ts';
import { RequestHead } from './request-head.ts';

/** Where a request is passed on to. */
export interface Destination {
  port: number;
  onlyIpv6?: boolean;
  /** The name to ask for, if the port speaks TLS. */
  tlsName?: string;
  /** Whether the port is that of the web server which has sent the request here, and has added `X-Forwarded` headers. */
  isSender?: boolean;
  /** Whether the connection must end with this request, since the next may have to be held again. */
  isLast?: boolean;
}

/** The stand-in's own answer. */
export interface Reply {
  status: number;
  headers?: Record<string, string>;
  body?: string;
}

/** May take its time. The request's body waits in the socket meanwhile. */
export type Decide = (request: RequestHead) => Promise<Destination | Reply>;

function send(socket: Socket, { method }: RequestHead, { status, headers, body = '' }: Reply): void {
  const all = {
    ...headers,
    'cache-control': 'no-store',
    'content-length': Buffer.byteLength(body),
    // The next request must be able to reach the app.
    connection: 'close',
  };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${method === 'HEAD' ? '' : body}`,
  );
  // The client closes first, since closing on an upload that is still coming would lose the answer.
  socket.once('end', () => socket.end()).resume();
}

/**
 * What a web server is given as a site's upstream while the app is down or asleep, so that every server behaves alike.
 * A server takes a moment to hear that the app is back, and until then connections are passed on from here.
 */
export class StandIn {
  readonly #decide: Decide;
  readonly #ownPorts: Set<number>;
  readonly #sockets = new Set<Socket>();
  readonly #server = createServer({ pauseOnConnect: true, allowHalfOpen: true, noDelay: true }, (socket) => {
    this.#track(socket);
    this.#answer(socket).catch(() => socket.destroy());
  });
  /** Resolves once it listens. */
  readonly port: Promise<number>;

  /** Its port is among `ownPorts` for as long as it listens. */
  constructor(decide: Decide, ownPorts: Set<number>) {
    this.#decide = decide;
    this.#ownPorts = ownPorts;
    this.port = once(this.#server.listen(0, '127.0.0.1'), 'listening').then(() => {
      const { port } = this.#server.address() as AddressInfo;
      ownPorts.add(port);
      return port;
    });
  }

  close(): void {
    const address = this.#server.address() as AddressInfo | null;
    if (address) this.#ownPorts.delete(address.port);
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #track(socket: Socket): Socket {
    this.#sockets.add(socket);
    return socket.on('error', () => socket.destroy()).once('close', () => this.#sockets.delete(socket));
  }

  async #answer(socket: Socket): Promise<void> {
    const request = await RequestHead.read(socket);
    const decision = await this.#decide(request);
    if (socket.destroyed) return;
    if (socket.readableEnded) return void socket.destroy();
    if ('status' in decision) return send(socket, request, decision);

    const app = await this.#connect(decision);
    if (socket.destroyed) return void app.destroy();
    socket.once('close', () => app.destroy());
    app.once('error', () => socket.destroy());
    const { isSender = false, isLast = false } = decision;
    const isDropped = (name: string) =>
      name === CLIENT_PORT_HEADER || (isSender && name.startsWith('x-forwarded-'));
    app.write(request.toBytes(isDropped, isLast));
    socket.pipe(app).pipe(socket);
  }

  async #connect({ port, onlyIpv6, tlsName }: Destination): Promise<Socket> {
    const reach = async (host: string) => {
      const app = this.#track(connect({ host, port, allowHalfOpen: true, noDelay: true }));
      await once(app, 'connect');
      return app;
    };
    const socket = await (onlyIpv6 ? reach('::1') : reach('127.0.0.1').catch(() => reach('::1')));
    if (tlsName === undefined) return socket;
    const tls = await import('node:tls');
    // The peer is the console's own server on the loopback address, and TLS only tells it the client's scheme.
    return this.#track(tls.connect({ socket, servername: tlsName, rejectUnauthorized: false }));
  }
}
