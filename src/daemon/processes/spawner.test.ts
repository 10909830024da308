import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../../test/support/index.ts';
import { PortablePlatform } from '../os/portable.ts';
import { ProcessTable } from './process-table.ts';
import { Pty } from './pty.ts';
import { Spawner } from './spawner.ts';

test("a process gets its pipe on descriptor 3 even when one of the daemon's terminals has that number", async () => {
  Pty.descriptors.add(3);
  onTestFinished(() => void Pty.descriptors.delete(3));
  const spawner = await Spawner.open(new ProcessTable(new PortablePlatform()), await scratchFolder({}));
  const report = new PassThrough();
  const spawned = await spawner.spawn(
    {
      file: '/bin/sh',
      args: ['-c', 'echo heard >&3'],
      options: { stdio: ['ignore', 'ignore', 'ignore', 'pipe'] },
    },
    { signal: 'SIGTERM', target: 'tree', timeoutMs: 1000 },
    (child) => child.stdio[3].pipe(report),
  );
  expect(await text(report)).toBe('heard\n');
  await spawned.stop();
});
