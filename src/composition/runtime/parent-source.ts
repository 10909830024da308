import type { Node } from '../graph/graph.ts';
import type { Handle } from '../handles.ts';
import type { ExportDefinition, PartDefinition } from '../part.ts';
import type { Activator } from './activator.ts';
import type { Composer, Source } from './composer.ts';
import { acquire, currentOffer } from './deferred-exports.ts';
import type { Owner } from './owner.ts';
import { eventually, Pending } from './pending.ts';

const mirrors = new WeakSet<PartDefinition>();

/** Whether a part stands for an export of the parent, whose interceptors have already seen it. */
export const isMirror = (part: PartDefinition): boolean => mirrors.has(part);

/** The child holds a handle on the parent's export, so disposing it releases only what was made for the child. */
function mirror(activator: Activator, scope: Owner, { part }: Node, index: number): PartDefinition {
  const { contract, metadata } = part.exports[index]!;
  const definition: PartDefinition = {
    name: part.name,
    lifetime: part.lifetime === 'scoped' ? 'shared' : part.lifetime,
    imports: [],
    exports: [{ contract, metadata, select: (handle) => (handle as Handle<unknown>).value }],
    create: (_, ...args) => {
      const handle = acquire(activator, currentOffer(activator, part, index), scope, { args });
      return handle instanceof Pending ? eventually(handle) : handle;
    },
    source: 'created',
    onImportsSatisfied: undefined,
    onDispose: undefined,
  };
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
          node.part.exports.map((definition, index) => {
            if (!known.has(definition)) known.set(definition, mirror(parent.activator, scope, node, index));
            return { part: known.get(definition)!, origin: `${node.origin}, in the parent`, tier: node.tier };
          }),
        ),
    notes: () => parent.notes(),
    watch: (observer) => parent.children.watch(observer),
  };
}
