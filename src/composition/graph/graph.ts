import { exportsOf, type PartDefinition } from '../part-definition.ts';
import type { Node } from './node.ts';
import type { Offer, Offers } from './offers.ts';

export class Graph {
  readonly nodes: readonly Node[];
  readonly offers: Offers;
  #byPart: ReadonlyMap<PartDefinition, Node> | undefined;

  constructor(nodes: readonly Node[], offers: Offers) {
    this.nodes = nodes;
    this.offers = offers;
  }

  /** Built on first use, since a graph that never changes seldom needs it. */
  get byPart(): ReadonlyMap<PartDefinition, Node> {
    return (this.#byPart ??= new Map(this.nodes.map((node) => [node.part, node])));
  }

  /** The node of a part that is there and is not rejected. */
  accepted(part: PartDefinition): Node | undefined {
    const node = this.byPart.get(part);
    return node?.rejection ? undefined : node;
  }

  /** The accepted offers, with those of one contract together. */
  available(): Offer[] {
    const exported = this.nodes.flatMap((node) => exportsOf(node.part));
    const contracts = new Map(exported.map(({ contract }) => [contract.key, contract]));
    return [...contracts.values()]
      .flatMap((contract) => this.offers.all(contract))
      .filter((offer) => !offer.node.rejection);
  }

  /**
   * Ends the graph. A creation that is under way still holds its node, and through the index that would keep
   * every part alive. Wired, a node reaches only what it could import.
   */
  retire(): void {
    for (const node of this.nodes) void node.wiring;
    this.offers.clear();
  }
}
