import type { PluginGraph } from './plugin-graph.ts';
import type { Plugin } from './plugin.ts';

/** Runs a step per plugin, each as soon as the earlier ones that it waits for are done. The rest overlap. */
async function inOrder(
  ordered: readonly Plugin[],
  waitsFor: (plugin: Plugin, earlier: Plugin) => boolean,
  step: (plugin: Plugin, waitedFor: Plugin[]) => Promise<void>,
): Promise<void> {
  const steps = new Map<Plugin, Promise<void>>();
  for (const plugin of ordered) {
    const earlier = [...steps].filter(([other]) => waitsFor(plugin, other));
    const ready = Promise.all(earlier.map(([, done]) => done));
    steps.set(
      plugin,
      ready.then(() =>
        step(
          plugin,
          earlier.map(([other]) => other),
        ),
      ),
    );
  }
  await Promise.all(steps.values());
}

function sorted({ order }: PluginGraph, plugins: readonly Plugin[]): Plugin[] {
  return plugins.toSorted((a, b) => order.indexOf(a.id) - order.indexOf(b.id));
}

/** A plugin starts after the plugins that it imports from, and after the services of those that it requires. */
export function startInOrder(
  graph: PluginGraph,
  plugins: readonly Plugin[],
  mayDefer: boolean,
): Promise<void> {
  return inOrder(
    sorted(graph, plugins),
    (plugin, earlier) => graph.uses(plugin.id).includes(earlier.id),
    async (plugin, waitedFor) => {
      const required = graph.requirements(plugin.id).flat();
      await Promise.all(
        waitedFor.filter(({ id }) => required.includes(id)).map(({ servicesSettled }) => servicesSettled),
      );
      await plugin.start(mayDefer);
    },
  );
}

export function stopInOrder(graph: PluginGraph, plugins: readonly Plugin[]): Promise<void> {
  return inOrder(
    sorted(graph, plugins).toReversed(),
    (plugin, earlier) => graph.uses(earlier.id).includes(plugin.id),
    (plugin) => plugin.stop(),
  );
}
