import type { Handle } from '../handles.ts';
import { exportsOf, PartDefinition, type ExportDefinition, type Recipe } from '../part-definition.ts';
import type { Activator } from './activator.ts';
import type { Composer, Source } from './composer.ts';
import { acquire, currentOffer } from './deferred-exports.ts';
import type { Owner } from './owner.ts';
import { eventually, Pending } from './pending.ts';

const mirrors = new WeakSet<PartDefinition>();

/** Whether a part stands for an export of the parent, whose interceptors have already seen it. */
export const isMirror = (part: PartDefinition): boolean => mirrors.has(part);

/** The child holds a handle on the parent's export, so disposing it releases only what was made for the child. */
function mirror(
  activator: Activator,
  scope: Owner,
  part: PartDefinition,
  exported: ExportDefinition,
): PartDefinition {
  const recipe: Recipe = {
    name: part.name,
    lifetime: part.lifetime === 'scoped' ? 'shared' : part.lifetime,
    create: (_, ...args) => {
      const handle = acquire(activator, currentOffer(activator, part, exported), scope, { args });
      return handle instanceof Pending ? eventually(handle) : handle;
    },
    source: 'created',
    onImportsSatisfied: undefined,
    onDispose: undefined,
  };
  const definition = new PartDefinition(recipe, undefined, {
    contract: exported.contract,
    metadata: exported.metadata,
    select: (handle) => (handle as Handle<unknown>).value,
    next: undefined,
  });
  mirrors.add(definition);
  return definition;
}

/** A container's accepted exports as a catalog for its child. The child is one scope of the parent. */
export function parentSource(parent: Composer, scope: Owner): Source {
  const known = new WeakMap<ExportDefinition, PartDefinition>();
  return {
    entries: () =>
      parent.activator.graph.nodes
        .filter((node) => !node.rejection)
        .flatMap((node) =>
          exportsOf(node.part).map((definition) => {
            if (!known.has(definition))
              known.set(definition, mirror(parent.activator, scope, node.part, definition));
            const { origin, tier } = node.place;
            return { part: known.get(definition)!, origin: `${origin}, in the parent`, tier };
          }),
        ),
    notes: () => parent.notes(),
    watch: (observer) => parent.children.watch(observer),
  };
}
