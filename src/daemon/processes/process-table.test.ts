import { spawn } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { until } from '../../../test/support/index.ts';
import { LinuxPlatform } from '../os/linux.ts';
import { ProcessTable } from './process-table.ts';
import { ProcessTree } from './process-tree.ts';

/** A shell that starts a `sleep` for each line that it is sent. */
async function startTree(table) {
  const shell = spawn('sh', ['-c', 'while read -r _; do sleep 600 & done'], { detached: true });
  onTestFinished(() => void process.kill(-Number(shell.pid), 'SIGKILL'));
  const root = { pid: shell.pid, identity: await table.platform.identify(shell.pid), mark: `${shell.pid}` };
  return { tree: new ProcessTree(table, root), grow: () => shell.stdin.write('\n') };
}

test.runIf(process.platform === 'linux')(
  'a tree is not shown the rest of the machine again, and still finds a child that another scan saw first',
  async () => {
    const table = new ProcessTable(new LinuxPlatform());
    const [a, b] = [await startTree(table), await startTree(table)];
    expect((await table.snapshotOf([a.tree])).byPid.has(process.pid)).toBe(true);
    await Promise.all([a.tree.members(), b.tree.members()]);

    a.grow();
    const others = await until(async () => {
      const snapshot = await table.snapshotOf([b.tree]);
      b.tree.membersIn(snapshot);
      return snapshot.byParent.has(a.tree.root.pid) && table.snapshotOf([b.tree]);
    });
    expect([process.pid, a.tree.root.pid].filter((pid) => others.byPid.has(pid))).toEqual([]);
    // Being shown a snapshot that was not taken for it makes it forget nothing.
    a.tree.membersIn(others);
    expect(await a.tree.members()).toHaveLength(2);
  },
);
