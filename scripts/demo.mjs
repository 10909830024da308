// `npm run demo`: the SPA alone, on the mocks. Further arguments go to Vite.
import { ensureInstalled, handOver, tool } from './project.mjs';

ensureInstalled();
handOver([tool('vite'), '--mode', 'demo', ...process.argv.slice(2)]);
