// `npm start`: installs and builds if need be, then runs `wdc start` with any further arguments.
import { CLI, ensureBuilt, handOver } from './project.mjs';

ensureBuilt();
handOver([CLI, 'start', ...process.argv.slice(2)], process.env['INIT_CWD']);
