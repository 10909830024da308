import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Node 20 has the disposal symbols but not the `using` syntax.
  oxc: { target: 'node20' },
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: 'node',
          include: ['{src,mocks,test,scripts}/**/*.test.ts'],
          exclude: ['src/web/**'],
          execArgv: ['--expose-gc'],
          testTimeout: 60_000,
          hookTimeout: 60_000,
          expect: { poll: { timeout: 20_000, interval: 25 } },
        },
      },
      {
        extends: true,
        test: {
          name: 'web',
          include: ['src/web/**/*.test.{ts,tsx}'],
          environment: 'jsdom',
          testTimeout: 20_000,
        },
      },
    ],
  },
});
