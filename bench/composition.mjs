// The composition library beside InversifyJS, Awilix and tsyringe. Run with `npm run bench:composition`.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describeMachine, median, nanosecondsPerCall, timesAsLong } from './measure.mjs';

const LIBRARIES = ['wdc', 'inversify', 'inversify-jit', 'awilix', 'tsyringe'];
const GENERAL = 'wdc-general';
const ROUNDS = 5;
const CASES = {
  shared: 'shared resolve',
  graph: 'four-part non-shared graph',
  scope: 'scope: create, resolve, dispose',
  build1000: 'build and resolve 1,000 parts',
  build10000: 'build and resolve 10,000 parts',
};

/** Runs in a process of its own, so that no library shapes another's optimised code or garbage. */
async function measureLibrary(name) {
  const { setUp } = await import(`./composition/${name.replace('-jit', '')}.mjs`);
  const { shared, graph, scope, build } = setUp({ jit: name.endsWith('-jit') });
  await verify({ shared, graph, scope, build });
  return {
    shared: await nanosecondsPerCall(shared),
    graph: await nanosecondsPerCall(graph),
    scope: await nanosecondsPerCall(scope, { awaited: true }),
    build1000: await nanosecondsPerCall(() => build(1000)),
    build10000: await nanosecondsPerCall(() => build(10_000)),
    growth: name === 'wdc' ? growthOf(build) : undefined,
  };
}

const growthOf = (build) =>
  timesAsLong(
    () => build(10_000),
    () => build(1000),
    { largeCalls: 15, smallCalls: 150 },
  );

/** The build case with imports that need every check. The peers have no such difference. */
async function measureGeneral() {
  const { build } = (await import('./composition/wdc.mjs')).setUp();
  return { build1000: await nanosecondsPerCall(() => build(1000, { general: true })) };
}

/** Every library must do the same work. */
async function verify({ shared, graph, scope, build }) {
  const [first, second] = [graph(), graph()];
  const session = await scope();
  const checks = {
    shared: shared() === shared(),
    graph: first.left.leaf !== second.left.leaf && first.right !== second.right,
    scope: session.disposed && session.service === shared() && session !== (await scope()),
    build: build(1000).parent.parent.index === 249,
  };
  for (const [name, passed] of Object.entries(checks))
    if (!passed) throw new Error(`The ${name} case is wrong.`);
}

const format = (ns) =>
  ns < 1e3 ? `${ns.toFixed(1)} ns` : ns < 1e6 ? `${(ns / 1e3).toFixed(1)} µs` : `${(ns / 1e6).toFixed(2)} ms`;

if (process.argv[2]) {
  console.log(
    JSON.stringify(await (process.argv[2] === GENERAL ? measureGeneral() : measureLibrary(process.argv[2]))),
  );
} else {
  const runs = Object.fromEntries([...LIBRARIES, GENERAL].map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of Object.keys(runs)) {
      runs[name].push(
        JSON.parse(
          execFileSync(process.execPath, [fileURLToPath(import.meta.url), name], { encoding: 'utf8' }),
        ),
      );
    }
  }
  const result = (name, key) => median(runs[name].map((run) => run[key]));
  console.log(`${describeMachine()}. Medians of ${ROUNDS} processes.\n`);
  console.log(
    `| case | ${LIBRARIES.join(' | ')} | wdc ÷ fastest peer |\n|${' --- |'.repeat(LIBRARIES.length + 2)}`,
  );
  for (const [key, title] of Object.entries(CASES)) {
    const [own, ...peers] = LIBRARIES.map((name) => result(name, key));
    console.log(
      `| ${title} | ${[own, ...peers].map(format).join(' | ')} | ${(own / Math.min(...peers)).toFixed(2)} |`,
    );
  }
  const growths = runs.wdc.map(({ growth }) => growth.toFixed(1)).join(', ');
  console.log(`\n10,000 parts cost ${result('wdc', 'growth').toFixed(1)} times what 1,000 do (${growths}).`);
  console.log(`With optional imports, 1,000 parts take ${format(result(GENERAL, 'build1000'))}.`);
}
