import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import tailwindcss from '@tailwindcss/vite';
import react from '@vitejs/plugin-react';
import { defineConfig, type Plugin } from 'vite';

const ENTRY = '<script type="module" src="/src/web/main.tsx"></script>';

/** Puts the mocks in front of the SPA. Only the dev server has this, so no build can hold them. */
const demo: Plugin = {
  name: 'demo',
  apply: 'serve',
  transformIndexHtml: {
    order: 'pre',
    handler: (html) =>
      html.replace(
        ENTRY,
        `<script type="module">await import('/mocks/browser.ts'); await import('/src/web/main.tsx');</script>`,
      ),
  },
  configureServer(server) {
    const worker = readFileSync(createRequire(import.meta.url).resolve('msw/mockServiceWorker.js'));
    server.middlewares.use('/mockServiceWorker.js', (_, response) =>
      response.setHeader('content-type', 'text/javascript').end(worker),
    );
  },
};

export default defineConfig(({ mode }) => ({
  plugins: [react(), tailwindcss(), mode === 'demo' && demo],
  cacheDir: `node_modules/.vite/${mode}`,
  optimizeDeps: { entries: mode === 'demo' ? ['index.html', 'mocks/browser.ts'] : ['index.html'] },
  server: { host: '127.0.0.1' },
  build: { outDir: 'dist/web', emptyOutDir: true, target: 'es2023', modulePreload: { polyfill: false } },
}));
