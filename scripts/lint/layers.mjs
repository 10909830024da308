/** What every program may use. */
const COMMON = ['src/protocol/', 'src/primitives/', 'src/messages/'];
const FOR_AUTHORS = [...COMMON, 'src/daemon/authoring.ts', 'src/runtime/', 'src/sdk/'];

/**
 * What each folder may import from outside itself. A `*` stands for one name, so that each plugin, and each feature
 * of the dashboard, is a layer of its own. The first entry that holds a file counts.
 * @type {Record<string, string[]>}
 */
const LAYERS = {
  'src/primitives/': [],
  'src/composition/': [],
  'src/protocol/': ['src/primitives/'],
  'src/messages/': ['src/protocol/'],
  'src/project-files/': COMMON,
  'src/sdk/': [...COMMON, 'src/composition/', 'src/project-files/'],
  'src/runtime/': [...COMMON, 'src/composition/', 'src/sdk/'],
  'src/daemon/': [...COMMON, 'src/composition/', 'src/project-files/'],
  'src/plugins/*/': ['src/sdk/index.ts', 'src/sdk/*/index.ts'],
  'src/web/features/*/': [...COMMON, 'src/web/api/', 'src/web/live/', 'src/web/ui/', 'src/web/widgets/'],
  'src/web/': COMMON,
  'src/cli/': [
    ...COMMON,
    'src/project-files/',
    'src/daemon/index.ts',
    'src/daemon/plugins/head-start.ts',
    'src/tooling/index.ts',
  ],
  'src/testing/': FOR_AUTHORS,
  'src/tooling/': [...FOR_AUTHORS, 'src/testing/'],
  // The demo draws the real Requests pages, on made-up requests.
  'mocks/': [
    ...COMMON,
    'src/plugins/requests/ui.ts',
    'src/plugins/requests/views/',
    'src/sdk/ui-schema-builder.ts',
  ],
};

/** The start of `path` that `pattern` matches, if it does. @param {string} pattern @param {string} path */
const prefixOf = (pattern, path) =>
  new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '[^/]+')}`).exec(path)?.[0];

/**
 * Why `file` may not import `target`, if it may not. Both are relative to the project.
 * @param {string} file @param {string} target
 */
export function layerViolation(file, target) {
  for (const [pattern, allowed] of Object.entries(LAYERS)) {
    const layer = prefixOf(pattern, file);
    if (!layer) continue;
    if (target.startsWith(layer) || allowed.some((each) => prefixOf(each, target))) return undefined;
    return `${layer} may import only ${['its own files', ...allowed].join(', ')}.`;
  }
  return `${file} is in no layer. Add its folder to scripts/lint/layers.mjs.`;
}
