// npm runs this before it packs the package, and when it installs it from git. An installed copy has no source.
import { existsSync } from 'node:fs';

if (existsSync(new URL('../src', import.meta.url))) (await import('./project.mjs')).ensureBuilt();
