import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { LinuxPlatform } from './linux.ts';

/** Listens when it is told to, passes that socket to its parent on request, and keeps any that it is given. */
const APP = `let server;
  process.on('message', (order, given) => {
    if (order === 'listen') server = require('net').createServer().listen(0, '127.0.0.1', () => process.send(server.address().port));
    if (order === 'give') process.send(0, server);
    if (order === 'take') process.send((server = given).address().port);
  });`;

function startApp() {
  const child = spawn(process.execPath, ['-e', APP], { stdio: ['ignore', 'ignore', 'ignore', 'ipc'] });
  onTestFinished(() => void child.kill());
  return Object.assign(child, { ask: (...message) => (child.send(...message), once(child, 'message')) });
}

describe.runIf(process.platform === 'linux')('ports', () => {
  const os = new LinuxPlatform();
  const portsOf = async (apps, ownPorts?) => {
    await os.listProcesses();
    const pids = apps.map(({ pid }) => pid);
    return [...(await os.portsOf(pids, ownPorts)).values()];
  };

  test("a process's new port is found, also after a look at only another one", async () => {
    const [first, second] = [startApp(), startApp()];
    expect(await portsOf([first, second])).toEqual([[], []]);
    const [[firstPort], [secondPort]] = await Promise.all([first.ask('listen'), second.ask('listen')]);
    expect(await portsOf([first])).toEqual([[firstPort]]);
    expect(await portsOf([first, second])).toEqual([[firstPort], [secondPort]]);
  });

  test('a socket that was passed on is found again once its first owner has ended', async () => {
    const [giver, taker] = [startApp(), startApp()];
    await portsOf([giver, taker]);
    const [port] = await giver.ask('listen');
    expect(await portsOf([giver])).toEqual([[port]]);
    const [, server] = await giver.ask('give');
    await taker.ask('take', server);
    server.close();
    giver.kill();
    await once(giver, 'exit');
    expect(await portsOf([taker])).toEqual([[port]]);
  });

  test('the ports that the daemon names as its own are not looked for', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { port } = server.address();
    expect((await portsOf([process], new Set([port])))[0]).not.toContain(port);
    expect((await portsOf([process]))[0]).toContain(port);
  });
});
