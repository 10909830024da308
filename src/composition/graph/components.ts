/** A directed graph over `0…n`: the targets of vertex `v` are `targets[starts[v]]` up to `starts[v + 1]`. */
export interface Edges {
  readonly starts: readonly number[];
  readonly targets: readonly number[];
}

/**
 * Visits the strongly connected components, each after all that it points to. A vertex that is on no cycle is
 * passed as a number. This is Tarjan's algorithm with its own stack, since chains may outgrow the call stack.
 */
export function visitComponents(
  { starts, targets }: Edges,
  visit: (component: number | number[]) => void,
): void {
  const count = starts.length - 1;
  const DONE = count + 1;
  const order = new Int32Array(count);
  const low = new Int32Array(count);
  const followed = new Int32Array(count);
  const open: number[] = [];
  const path: number[] = [];
  const selfLoops = new Set<number>();
  let visited = 0;

  for (let start = 0; start < count; start++) {
    if (order[start] === 0) path.push(start);
    while (path.length > 0) {
      const vertex = path[path.length - 1]!;
      if (order[vertex] === 0) {
        order[vertex] = low[vertex] = ++visited;
        open.push(vertex);
      }
      const edge = starts[vertex]! + followed[vertex]!;
      if (edge < starts[vertex + 1]!) {
        const target = targets[edge]!;
        if (order[target] === 0) {
          path.push(target);
        } else {
          if (target === vertex) selfLoops.add(vertex);
          low[vertex] = Math.min(low[vertex]!, low[target]!);
          followed[vertex]!++;
        }
        continue;
      }
      path.pop();
      if (low[vertex] !== order[vertex]) continue;
      if (open[open.length - 1] === vertex && (selfLoops.size === 0 || !selfLoops.has(vertex))) {
        low[vertex] = DONE;
        visit(open.pop()!);
      } else {
        const cycle = open.splice(open.lastIndexOf(vertex));
        for (const member of cycle) low[member] = DONE;
        visit(cycle);
      }
    }
  }
}

/** The components among some items, in the same order. Edges that leave the subset are ignored. */
export function componentsAmong<T>(items: readonly T[], targetsOf: (item: T) => readonly T[]): T[][] {
  const positions = new Map(items.map((item, position) => [item, position]));
  const starts = [0];
  const targets: number[] = [];
  for (const item of items) {
    for (const target of targetsOf(item)) if (positions.has(target)) targets.push(positions.get(target)!);
    starts.push(targets.length);
  }
  const found: T[][] = [];
  visitComponents({ starts, targets }, (component) =>
    found.push([component].flat().map((each) => items[each]!)),
  );
  return found;
}
