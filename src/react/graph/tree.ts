import type { Derived, Edge } from "./derived.js";
import type { Node } from "./node.js";

/**
 * A source or a join, and the links below it. It remembers where a mark has to go, so that a write costs nothing for
 * the links that its occurrence does not reach.
 */
export class Tree {
  readonly root: Node;
  /** The edges that lead from the tree to joins, once worked out. */
  joins: Edge[] | undefined = undefined;
  /** The links whose present state a signal shows. */
  shown: Set<Derived> | undefined = undefined;

  constructor(root: Node) {
    this.root = root;
  }

  mark(): void {
    if (this.shown !== undefined) this.outdateSignals(this.shown);
    const joins = (this.joins ??= joinsBelow(this.root));
    for (let i = 0; i < joins.length; i++) joins[i]!.target.markThrough(joins[i]!);
  }

  private outdateSignals(links: Set<Derived>): void {
    this.shown = undefined;
    for (const link of links) link.outdateSignal();
  }
}

function joinsBelow(node: Node, joins: Edge[] = []): Edge[] {
  for (let edge = node.firstOutput; edge !== undefined; edge = edge.next) {
    if (edge.link !== undefined) joinsBelow(edge.link, joins);
    else joins.push(edge);
  }
  return joins;
}
