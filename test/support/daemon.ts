import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createParser } from 'eventsource-parser';
import { makeFolder, removeFolder, writeTree } from './folders.ts';
import { ROOT, run } from './run.ts';

export const CLI = join(ROOT, 'dist/cli/main.js');

/** Polls until `check` gives something truthy, and resolves to that. */
export async function until(check, what = String(check), timeoutMs = 30_000) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Timed out waiting for: ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

/** A free port below the range that the system hands out, so that no outgoing connection takes it meanwhile. */
export async function freePort() {
  for (;;) {
    const port = 12_000 + Math.floor(Math.random() * 20_000);
    const server = createServer().listen(port, '127.0.0.1');
    if (
      await once(server, 'listening').then(
        () => true,
        () => false,
      )
    ) {
      await once(server.close(), 'close');
      return port;
    }
  }
}

/** False for a process that has ended, even if its parent has yet to collect it. */
export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return !existsSync('/proc/self') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return false;
  }
}

/** The files of a plugin folder, for `TestDaemon.start({ plugins })`. */
export function plugin(id, code, manifest = {}, files = {}) {
  const all = {
    'plugin.json': { id, name: id, version: '1.0.0', entry: 'index.mjs', ...manifest },
    'index.mjs': code,
    ...files,
  };
  return Object.fromEntries(Object.entries(all).map(([name, content]) => [`${id}/${name}`, content]));
}

/** The built product, run by its own command in a scratch home. */
export class TestDaemon {
  output = '';
  #streams = [];

  /**
   * `plugins`: files for its plugin folder. `config`: its config.json. `enable`: plugins to switch on.
   * `defaults: false` starts with the default plugins off, which is quicker.
   */
  static async start(options = {}) {
    const daemon = new TestDaemon();
    await daemon.open(options);
    return daemon;
  }

  /** Makes the scratch home and starts in it. Takes the options of `start`. */
  async open({ plugins = {}, config, enable = [], defaults = true, env = {}, args = [], home = {} } = {}) {
    Object.assign(this, { env, args, folder: await makeFolder() });
    this.home = join(this.folder, 'home');
    this.pluginDir = join(this.folder, 'plugins');
    // The gateway gets ports of its own, since tests run side by side.
    const gateway = { settings: { port: await freePort(), httpsPort: await freePort() } };
    const off = { enabled: false };
    const chosen = defaults
      ? { 'wdc.gateway': gateway }
      : { 'wdc.system': off, 'wdc.processes': off, 'wdc.gateway': { ...gateway, ...off } };
    await writeTree(this.pluginDir, { '.keep': '', ...plugins });
    await writeTree(this.home, {
      ...(config && { 'config.json': config }),
      'state.json': { format: 1, plugins: chosen, services: {} },
      ...home,
    });
    try {
      await this.launch();
      for (const id of enable) await this.post(`/api/plugins/${id}/enable`);
    } catch (error) {
      await this.dispose();
      throw error;
    }
  }

  /** Starts the daemon, again if it has been stopped, on the same home. */
  async launch(port = 0) {
    const portFile = join(this.home, 'daemon.port');
    rmSync(portFile, { force: true });
    const args = [
      CLI,
      'start',
      '--no-open',
      '--port',
      String(port),
      '--plugin-dir',
      this.pluginDir,
      ...this.args,
    ];
    const child = (this.child = spawn(process.execPath, args, {
      env: { ...process.env, ...this.env, WDC_HOME: this.home },
    }));
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (piece) => (this.output += piece));
    this.exited = once(child, 'close');
    let ended = false;
    void this.exited.then(() => (ended = true));
    await until(() => ended || existsSync(portFile), 'the daemon to start');
    if (ended) throw new Error(`The daemon ended:\n${this.output}`);
    const [portLine, token] = readFileSync(portFile, 'utf8').split('\n');
    Object.assign(this, { port: Number(portLine), token, url: `http://127.0.0.1:${portLine}` });
  }

  /** Resolves to the exit code. */
  async stop(signal = 'SIGTERM') {
    for (const stream of this.#streams.splice(0)) stream.close();
    this.child.kill(signal);
    return (await this.exited)[0];
  }

  async restart(signal = 'SIGTERM') {
    await this.stop(signal);
    await this.launch(this.port);
  }

  async dispose() {
    if (this.child) await this.stop();
    await removeFolder(this.folder);
  }

  fetch(path, init = {}) {
    return fetch(this.url + path, {
      ...init,
      headers: { authorization: `Bearer ${this.token}`, ...init.headers },
    });
  }

  /** Resolves to `{ status, body }`, whatever the status. */
  async request(method, path, body) {
    const json =
      body === undefined
        ? {}
        : { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
    const response = await this.fetch(path, { method, ...json });
    const text = await response.text();
    return {
      status: response.status,
      body: response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : text,
    };
  }

  /** Resolves to the body, and throws unless the request succeeded. So do `post`, `put` and `delete`. */
  get = (path) => this.#succeed('GET', path);
  post = (path, body) => this.#succeed('POST', path, body);
  put = (path, body) => this.#succeed('PUT', path, body);
  delete = (path) => this.#succeed('DELETE', path);

  service = (id) => this.get(`/api/services/${id}`);
  plugin = async (id) => (await this.get('/api/plugins')).find((each) => each.id === id);
  logOf = async (id) =>
    (await this.get(`/api/services/${id}/logs?lines=10000`)).map(({ message }) => message);
  pluginLogOf = async (id) =>
    (await this.get(`/api/plugins/${id}/logs?lines=10000`)).map(({ message }) => message);

  cli(...args) {
    return run(process.execPath, [CLI, ...args], { env: { ...process.env, WDC_HOME: this.home } });
  }

  /** Collects the event stream into `events`. `of(name)` gives the data of the events with that name. */
  async events(query = '', lastEventId) {
    const controller = new AbortController();
    const response = await this.fetch(`/api/events${query}`, {
      signal: controller.signal,
      headers: lastEventId ? { 'last-event-id': lastEventId } : {},
    });
    const events = [];
    const parser = createParser({
      onEvent: ({ id, event, data }) => events.push({ id, event, data: JSON.parse(data) }),
    });
    const read = async () => {
      for await (const text of response.body.pipeThrough(new TextDecoderStream())) parser.feed(text);
    };
    const stream = {
      events,
      ended: read().catch(() => {}),
      of: (name) => events.filter(({ event }) => event === name).map(({ data }) => data),
      close: () => controller.abort(),
    };
    this.#streams.push(stream);
    return stream;
  }

  async #succeed(method, path, sent) {
    const { status, body } = await this.request(method, path, sent);
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${JSON.stringify(body)}`);
    return body;
  }
}
