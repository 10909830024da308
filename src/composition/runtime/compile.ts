import { creationFailure } from '../errors.ts';
import type { Node, Wire } from '../graph/node.ts';
import type { Offer } from '../graph/offers.ts';
import { isSingle } from '../imports.ts';
import type { Activator } from './activator.ts';
import { constructLater, fixedImport, isPlain, NO_ARGUMENTS, receive } from './instantiation.ts';
import type { Owner } from './owner.ts';
import { Pending, type Soon } from './pending.ts';

export type Maker = (owner: Owner) => Soon<unknown>;

/** Compiled calls nest without the activator's depth check, so they stop well short of its limit. */
const MAX_LEVELS = 16;

let allowed = true;
let serial = 0;

/**
 * Generates a function for a much-used non-shared export. General code meets every shape of import object
 * and instance, so the engine cannot specialise it; generated code meets one of each, which makes it several
 * times faster. Nothing but import names enters the source, as JSON strings.
 */
export function compile(
  activator: Activator,
  offer: Offer,
  known = new Map<Node, Maker>(),
  level = 0,
): Maker | undefined {
  const { node } = offer;
  const suits = node.part.lifetime === 'non-shared' && node.part.source === 'created' && isPlain(node);
  const direct = !offer.definition.select && !activator.wrap;
  if (!allowed || !suits || !direct || level > MAX_LEVELS || node.state?.createdInMs === undefined)
    return undefined;
  if (known.has(node)) return known.get(node);

  const makerFor = (wire: Wire): Maker => {
    const target =
      isSingle(wire.definition) && wire.definition.delivery === 'value' ? wire.bound[0] : undefined;
    const cell = target && activator.stateOf(target.node).cell;
    if (target && cell && !cell.build) {
      const shared = activator.valueOf(target, activator.root, NO_ARGUMENTS);
      return () => shared;
    }
    return (
      (target && compile(activator, target, known, level + 1)) ??
      ((owner) => fixedImport(activator, wire, owner))
    );
  };
  const maker = generate(node, {
    makers: node.wires.map(makerFor),
    create: node.part.create,
    Pending,
    fail: (error: unknown) => creationFailure(node.part.name, error),
    later: (owner: Owner, imports: Record<string, unknown>, since: number) =>
      constructLater(activator, { node, owner, args: NO_ARGUMENTS }, imports, since),
    receive: (owner: Owner, made: unknown, since: number) => receive(activator, node, owner, made, since),
  });
  if (maker) known.set(node, maker);
  return maker;
}

function generate({ wires, part }: Node, scope: Record<string, unknown>): Maker | undefined {
  const each = (text: (position: number) => string) => wires.map((_, position) => text(position));
  const needsCare = part.onDispose
    ? 'true'
    : `made != null && (made.then !== undefined || made.dispose !== undefined ||
        made[Symbol.dispose] !== undefined || made[Symbol.asyncDispose] !== undefined)`;
  // The serial keeps the engine from sharing type feedback between functions with the same text.
  const source = `'use strict'; // ${++serial}
    const { ${Object.keys(scope).join(', ')} } = scope;
    const [${each((n) => `make${n}`).join(', ')}] = makers;
    return (owner) => {
      const since = owner.owned === undefined ? 0 : owner.owned.length;
      ${each((n) => `const value${n} = make${n}(owner);`).join('\n')}
      const imports = { ${each((n) => `${JSON.stringify(wires[n]!.key)}: value${n}`).join(', ')} };
      if (${each((n) => `value${n} instanceof Pending`).join(' || ') || 'false'}) return later(owner, imports, since);
      let made;
      try { made = create(imports); } catch (error) { throw fail(error); }
      return ${needsCare} ? receive(owner, made, since) : made;
    };`;
  try {
    // oxlint-disable-next-line no-new-func, typescript/no-implied-eval
    return (new Function('scope', source) as (values: typeof scope) => Maker)(scope);
  } catch (error) {
    if (!(error instanceof EvalError)) throw error;
    allowed = false;
    return undefined;
  }
}
