import { createRequire } from 'node:module';

const NAMESPACE = 'on-first-use';
/** @type {(name: string) => object} */
const require = createRequire(import.meta.url);

/**
 * An esbuild plugin that has some of Node's own modules loaded when one of their members is first read, and not when
 * they are imported. Each takes milliseconds, and most runs never use it.
 * @param {string[]} modules Such as `node:readline`.
 * @returns {import('esbuild').Plugin}
 */
export const loadOnFirstUse = (modules) => ({
  name: NAMESPACE,
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path, namespace, kind }) =>
      // An `import()` is late already, and would get only a default export from a split bundle.
      namespace !== NAMESPACE && kind !== 'dynamic-import' && modules.includes(path)
        ? { path, namespace: NAMESPACE }
        : undefined,
    );
    onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
      contents: `let loaded;
        for (const name of ${JSON.stringify(Object.keys(require(path)))})
          Object.defineProperty(exports, name, {
            enumerable: true,
            get: () => (loaded ??= require(${JSON.stringify(path)}))[name],
          });`,
    }));
  },
});
