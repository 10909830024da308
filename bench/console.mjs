// The console beside pm2. Run with `npm run bench`.
import { execFileSync } from 'node:child_process';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import {
  describeMachine,
  figure,
  median,
  medianMs,
  megabytesOf,
  printing,
  printTable,
  timed,
} from './measure.mjs';

const ROUNDS = 5;
/** A start is short and varies by a tenth, so it gets more rounds, of its own. */
const START_ROUNDS = 21;
const LINES = 1_000_000;
const IDLE_MS = 10_000;
const CASES = {
  floodMs: '1,000,000 log lines stored, one subscriber (ms)',
  live: 'of those, delivered live by then',
  startMs: 'start 50 known commands (ms)',
  addMs: 'add and start 50 new commands (ms)',
  restartMs: 'restart one command (ms)',
  listMs: 'list 50 services with metrics (ms)',
  statusMs: 'a CLI status call (ms)',
  floodMb: 'daemon memory after the flood (MB)',
  idleMb: 'idle memory, with default plugins (MB)',
  readyMs: 'start to ready (ms)',
};

async function measure(name, part) {
  const tool = await (await import(`./console/${name}.mjs`)).start();
  try {
    if (part === 'start') return { readyMs: tool.startMs };
    await pause(IDLE_MS);
    const result = { idleMb: megabytesOf(...(await tool.ownPids())) };
    const ids = Array.from({ length: 50 }, (_, n) => `s-${n}`);
    result.addMs = await timed(() => tool.addAndStart(ids, '/bin/sleep 600'));
    await tool.stopAll();
    result.startMs = await timed(tool.startAll);
    await pause(2000);
    if ((await tool.list()).length !== ids.length) throw new Error(`${name} does not run all 50.`);
    result.restartMs = await medianMs(11, (n) => tool.restart(ids[n]));
    result.listMs = await medianMs(101, tool.list);
    result.statusMs = await medianMs(7, () => execFileSync(...tool.statusCommand));
    await tool.stopAll();

    const { ms, live, stored } = await tool.flood(printing(LINES), LINES);
    if (stored < LINES) throw new Error(`${name} stored only ${stored} lines.`);
    await pause(1000);
    return { ...result, floodMs: ms, live, floodMb: megabytesOf(tool.pid) };
  } finally {
    await tool.stop();
  }
}

if (process.argv[2]) {
  console.log(JSON.stringify(await measure(process.argv[2], process.argv[3])));
  process.exit(0);
}
const runs = { wdc: [], pm2: [] };
for (const [part, rounds] of Object.entries({ work: ROUNDS, start: START_ROUNDS })) {
  for (let round = 0; round < rounds; round++) {
    for (const [name, results] of Object.entries(runs)) {
      const args = [fileURLToPath(import.meta.url), name, part];
      results.push(JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })));
    }
  }
}
console.log(`${describeMachine()}. Medians of ${ROUNDS} runs each, or ${START_ROUNDS} starts, in turn.\n`);
const rows = Object.entries(CASES).map(([key, title]) => {
  const [own, peer] = Object.values(runs).map((results) =>
    median(results.flatMap((result) => result[key] ?? [])),
  );
  return [title, figure(own), figure(peer), key === 'live' ? '' : figure(peer / own)];
});
printTable(['work', 'wdc', 'pm2', 'pm2 ÷ wdc'], rows);
