import { isSingle, type ImportDefinition } from '../imports.ts';
import { compare, NO_OFFERS, type Offer, type Offers } from './offers.ts';

export function fitsLifetime({ lifetime, delivery }: ImportDefinition, { node }: Offer): boolean {
  if (delivery === 'scoped-factory' && node.part.lifetime === 'shared') return false;
  return lifetime === undefined || lifetime === node.part.lifetime;
}

export function candidatesFor(offers: Offers, request: ImportDefinition): readonly Offer[] {
  const all = offers.all(request.contract);
  const picky =
    request.filter || request.sortKey || request.lifetime || request.delivery === 'scoped-factory';
  return picky ? narrow(all, request) : all;
}

function narrow(all: readonly Offer[], request: ImportDefinition): Offer[] {
  const { filter, sortKey } = request;
  const fitting = all.filter(
    (offer) => fitsLifetime(request, offer) && (filter?.(offer.definition.metadata) ?? true),
  );
  if (sortKey && !isSingle(request)) {
    fitting.sort((a, b) => compare(sortKey(a.definition.metadata), sortKey(b.definition.metadata)));
  }
  return fitting;
}

const isAccepted = (offer: Offer): boolean => offer.node.rejection === undefined;

/** The accepted candidates. A single import sees only the best tier that has any. */
export function select(request: ImportDefinition, candidates: readonly Offer[]): readonly Offer[] {
  if (candidates.length === 1) return isAccepted(candidates[0]!) ? candidates : NO_OFFERS;
  const accepted = candidates.every(isAccepted) ? candidates : candidates.filter(isAccepted);
  if (accepted.length < 2 || !isSingle(request)) return accepted;
  const best = accepted[0]!.node.place.tier;
  return accepted.filter((offer) => offer.node.place.tier === best);
}
