// Builds dist/. Name some of `node`, `plugins`, `authoring`, `types` and `web` to build only those.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { loadOnFirstUse } from './load-on-first-use.mjs';
import { onlyWhatIsUsed } from './only-what-is-used.mjs';
import { BUILD_STAMP, CLI, ensureInstalled, fail, ROOT, run, sourceDigest, tool } from './project.mjs';

ensureInstalled();
const { build, transform } = await import('esbuild');
const { precompute } = await import('./precompute.mjs');

/** @type {import('esbuild').BuildOptions} */
const forNode = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  logLevel: 'warning',
  plugins: [precompute(/web-server.media-types\.ts$/)],
};
/** For the CommonJS packages among what is bundled. */
const banner = {
  js: "import { createRequire as wdcRequire } from 'node:module'; const require = wdcRequire(import.meta.url);",
};
/** This package's default build finds its own files at run time, which a bundle cannot follow. */
const alias = { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' };
const MJS = { '.js': '.mjs' };
/** Their large libraries are files of their own, which are read when they are first used. */
const SPLIT_PLUGINS = new Set(['ssl', 'mariadb', 'postgres', 'requests']);
/** By plugin, the packages whose licences go beside the code that it has of them. @type {Record<string, string[]>} */
const CREDITS = { requests: ['@opentelemetry/otlp-transformer', 'protobufjs', 'long'] };

/**
 * Loading a few files in place of a thousand halves the start. These few are loaded on demand.
 * @type {import('esbuild').BuildOptions}
 */
const forCommand = {
  ...forNode,
  external: ['chokidar', 'esbuild', 'open', 'prom-client', 'yauzl', 'yazl'],
  mainFields: ['module', 'main'],
  // V8 keeps the text in memory. Names stay, for stack traces.
  minifyWhitespace: true,
  lineLimit: 200,
};
/** Fastify loads these only for features that the daemon leaves off. */
const UNUSED_BY_FASTIFY = [
  '@fastify/ajv-compiler',
  '@fastify/fast-json-stringify-compiler',
  'light-my-request',
  'pino',
];

/** By package, what it loads at once for features that the daemon leaves off. @type {Record<string, string[]>} */
const LEFT_OUT = {
  fastify: ['node:https', 'node:http2', '@fastify/proxy-addr'],
  '@fastify/rate-limit': ['ip-address'],
};

/** @type {import('esbuild').Plugin} */
const leaveOut = {
  name: 'leave-out',
  setup({ onResolve, onLoad }) {
    for (const [name, paths] of Object.entries(LEFT_OUT))
      onResolve({ filter: new RegExp(`^(${paths.join('|')})$`) }, ({ path, importer }) =>
        importer.includes(`/node_modules/${name}/`) ? { path, namespace: 'left-out' } : undefined,
      );
    onLoad({ filter: /./, namespace: 'left-out' }, () => ({ contents: 'module.exports = {};' }));
  },
};

/** The daemon imports these on demand. Each is a file of its own, so that a start does not even read it. */
const LIBRARIES = [
  '@xterm/addon-serialize',
  '@xterm/headless',
  'picomatch',
  'smol-toml',
  'tinyglobby',
  'ws',
  'yaml',
];
/** @param {string} name */
const fileOfLibrary = (name) => `./${basename(name)}.cjs`;

/** @type {import('esbuild').Plugin} */
const librariesApart = {
  name: 'libraries-apart',
  setup({ onResolve }) {
    onResolve({ filter: new RegExp(`^(${LIBRARIES.join('|')})$`) }, ({ path }) => ({
      path: fileOfLibrary(path),
      external: true,
    }));
  },
};

/** @param {string} name */
const buildLibrary = (name) =>
  build({
    ...forNode,
    stdin: { contents: `module.exports = require('${name}');`, resolveDir: ROOT },
    outfile: join('dist/daemon', fileOfLibrary(name)),
    format: 'cjs',
    minifyWhitespace: true,
    lineLimit: 200,
  });

/**
 * esbuild leaves regular expressions as they are, and one wide character doubles the memory that the text takes.
 * @param {string} code
 */
const escapeNonAscii = (code) =>
  code.replaceAll(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** The daemon is one script beside the command, since V8's code cache takes no ES module. */
async function buildCommand() {
  const { outputFiles } = await build({
    ...forCommand,
    entryPoints: { daemon: 'src/daemon/index.ts' },
    entryNames: '[name]-[hash]',
    outdir: 'dist/daemon',
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    plugins: [
      ...(forNode.plugins ?? []),
      leaveOut,
      librariesApart,
      loadOnFirstUse(['node:dns/promises', 'node:readline', 'node:tty', 'node:worker_threads']),
    ],
    external: [...(forCommand.external ?? []), ...UNUSED_BY_FASTIFY, '@fastify/send', '@fastify/swagger'],
    // A script that comes from the cache has lost its way to `import()`.
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__filename' },
    banner: { js: '(function (module, require, __filename) { "use strict";' },
    footer: { js: '})' },
    write: false,
  });
  const { path, text } = /** @type {import("esbuild").OutputFile} */ (outputFiles[0]);
  rmSync(dirname(path), { recursive: true, force: true });
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, escapeNonAscii(text));
  await Promise.all([buildCli(basename(path)), ...LIBRARIES.map(buildLibrary)]);
}

/**
 * Node starts a CommonJS program sooner than an ES module. esbuild splits only the latter, so each piece is converted.
 * @param {string} daemonBundle
 */
async function buildCli(daemonBundle) {
  const { outputFiles } = await build({
    ...forCommand,
    entryPoints: ['src/cli/main.ts'],
    outdir: 'dist/cli',
    define: { DAEMON_BUNDLE: JSON.stringify(daemonBundle) },
    plugins: [...(forNode.plugins ?? []), loadOnFirstUse(['node:child_process', 'node:fs/promises'])],
    splitting: true,
    lineLimit: 0,
    write: false,
  });
  rmSync(dirname(CLI), { recursive: true, force: true });
  mkdirSync(dirname(CLI), { recursive: true });
  writeFileSync(join(dirname(CLI), 'package.json'), '{ "type": "commonjs" }\n');
  for (const { path, text } of outputFiles) {
    const requiring = text.replaceAll(
      /\bimport\(("\.\/[\w-]+\.js")\)/g,
      'Promise.resolve().then(()=>require($1))',
    );
    const { code } = await transform(requiring, {
      format: 'cjs',
      sourcefile: 'piece.mjs',
      define: { 'import.meta.dirname': '__dirname' },
      minifyWhitespace: true,
      lineLimit: 200,
    });
    // After the line that names the interpreter.
    writeFileSync(path, code.replace(/^(#!.*\n)?/, '$1"use strict";'), {
      mode: path === CLI ? 0o755 : 0o644,
    });
  }
}

/** @type {Record<string, () => unknown>} */
const STEPS = {
  node: () =>
    Promise.all([
      buildCommand(),
      // A confined plugin process cannot read node_modules, so the runtime and the plugins carry all they use.
      // The runtime is CommonJS, so that its first lines run before Node loads anything more.
      build({
        ...forNode,
        entryPoints: ['src/runtime/main.ts'],
        outfile: 'dist/runtime/main.cjs',
        format: 'cjs',
      }),
      build({
        ...forNode,
        entryPoints: ['src/runtime/panel-bridge.ts'],
        outdir: 'dist/runtime',
        platform: 'browser',
        format: 'iife',
        target: 'es2022',
        minify: true,
      }),
      build({
        ...forNode,
        entryPoints: {
          sdk: 'src/sdk/index.ts',
          'sdk-web-server': 'src/sdk/web-server/index.ts',
          'sdk-database': 'src/sdk/database/index.ts',
          'sdk-binary-source': 'src/sdk/binary-source/index.ts',
          'sdk-project-files': 'src/sdk/project-files/index.ts',
          composition: 'src/composition/index.ts',
          'composition-node': 'src/composition/node.ts',
        },
        outdir: 'dist/lib',
        alias,
        // CommonJS, and loaded on demand. A plugin's own build takes it from this package's dependencies.
        external: ['yauzl'],
        splitting: true,
      }),
      build({
        ...forNode,
        entryPoints: ['src/testing/index.ts'],
        outdir: 'dist/testing',
        packages: 'external',
      }),
    ]),

  plugins: () =>
    Promise.all(
      readdirSync(join(ROOT, 'src/plugins'))
        .filter((name) => existsSync(join(ROOT, 'src/plugins', name, 'plugin.json')))
        .map(async (name) => {
          const [from, to] = [join(ROOT, 'src/plugins', name), join(ROOT, 'dist/plugins', name)];
          await build({
            ...forNode,
            entryPoints: [join(from, 'index.ts')],
            outdir: to,
            alias,
            outExtension: MJS,
            banner,
            plugins: [...(forNode.plugins ?? []), onlyWhatIsUsed],
            splitting: SPLIT_PLUGINS.has(name),
          });
          for (const credited of CREDITS[name] ?? [])
            cpSync(join(ROOT, 'node_modules', credited, 'LICENSE'), join(to, 'licenses', `${credited}.txt`));
          for (const asset of ['plugin.json', 'panel']) {
            if (existsSync(join(from, asset)))
              cpSync(join(from, asset), join(to, asset), { recursive: true });
          }
        }),
    ),

  authoring() {
    cpSync(join(ROOT, 'template'), join(ROOT, 'dist/template'), { recursive: true });
    cpSync(
      join(ROOT, 'src/daemon/projects/plan/wdc-yaml/wdc.schema.json'),
      join(ROOT, 'dist/wdc.schema.json'),
    );
    writeFileSync(
      join(ROOT, 'dist/plugin.schema.json'),
      execFileSync(process.execPath, [CLI, 'plugin', 'schema']),
    );
  },

  types: () => run(tool('tsc'), ['-p', 'tsconfig.lib.json']),

  web: () => run(tool('vite'), ['build', '--logLevel', 'warn'], { NODE_ENV: 'production' }),
};

const named = process.argv.slice(2);
const digest = sourceDigest();
if (named.length === 0) rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
for (const name of named.length > 0 ? named : Object.keys(STEPS)) {
  await (
    STEPS[name] ?? fail(`There is no build step "${name}". There are: ${Object.keys(STEPS).join(', ')}.`)
  )();
}
if (named.length === 0) writeFileSync(BUILD_STAMP, digest);
else rmSync(BUILD_STAMP, { force: true });
