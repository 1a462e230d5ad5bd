// What links and joins share: inputs, a state, and an evaluation that may come early and be undone.
import type { Signal } from "@preact/signals-core";
import type { Link } from "./link.js";
import { Node, type Handle } from "./node.js";
import { open } from "./open-step.js";
import { isClosing } from "./phase.js";
import { ambient } from "./scope.js";
import { NEVER, RUNNING, time } from "./time.js";
import type { Tree } from "./tree.js";

/** `target` reads `source` as its input number `index`. It is in the list of the source's outputs. */
export class Edge {
  readonly source: Node;
  readonly target: Derived;
  readonly index: number;
  /** The target, if it is a link. */
  readonly link: Link<unknown, unknown, unknown> | undefined;
  previous: Edge | undefined = undefined;
  next: Edge | undefined = undefined;
  /** The step in which it last joined the target's list of `marked` edges. */
  markedAt = NEVER;
  nextMarked: Edge | undefined = undefined;

  constructor(source: Node, target: Derived, index: number) {
    this.source = source;
    this.target = target;
    this.index = index;
    this.link = target.tree === source.tree ? (target as Link<unknown, unknown, unknown>) : undefined;
  }
}

const NOTHING: readonly never[] = [];

export abstract class Derived<T = unknown, State = unknown> extends Node<T> {
  /** A rule replaces it and never changes it in place, since an early evaluation may have to be undone. */
  state: State;
  /** The last step in which it was brought up to date. */
  evaluatedAt = NEVER;
  inputs: readonly Handle[];
  /** One for each input, while the node is connected. */
  edges: readonly Edge[] = NOTHING;
  /** Set while a signal shows the present `state`. The next mark has it written, and takes it away. */
  protected counter: Signal<number> | undefined = undefined;

  constructor(inputs: readonly Handle[], depth: number, state: State, tree?: Tree) {
    super(ambient.scope, depth, tree);
    this.inputs = inputs;
    this.isCold = inputs.some(({ node }) => node.isCold);
    this.state = state;
  }

  /** The input of `edge` may occur or end in this step. */
  abstract markThrough(edge: Edge): void;

  protected abstract mayChange(): boolean;
  protected abstract pullInputs(): boolean;
  /** Applies the rule to inputs that are up to date. */
  protected abstract update(): void;

  pull(): boolean {
    const { now } = time;
    if (this.evaluatedAt === now || this.closed || !this.mayChange()) return true;
    if (this.evaluatedAt === RUNNING) return false;
    this.evaluatedAt = RUNNING;
    if (!this.pullInputs()) {
      this.evaluatedAt = NEVER;
      return false;
    }
    if (!isClosing()) this.prepareUndo();
    // What it pulled may have stopped it.
    if (!this.closed) this.update();
    this.evaluatedAt = now;
    return true;
  }

  private prepareUndo(): void {
    const { state, end } = this;
    open.addUndo(() => {
      if (this.closed) return;
      this.state = state;
      this.end = end;
      this.evaluatedAt = this.occurredAt = NEVER;
      this.outdateSignal();
    });
  }

  /** Says that a signal has read the `state`, and depends on `counter`. */
  showThrough(counter: Signal<number>): void {
    this.counter = counter;
  }

  outdateSignal(): void {
    if (this.counter === undefined) return;
    open.needExtras().counters.push(this.counter);
    this.counter = undefined;
  }

  protected override connect(): void {
    this.attach();
    super.connect();
    // While no one needed it, an input may have ended, or started afresh.
    this.end = undefined;
    if (this.evaluatedAt === time.now && !this.occurs) this.evaluatedAt = NEVER;
  }

  protected attach(): void {
    const edges: Edge[] = (this.edges = []);
    for (const { node } of this.inputs) {
      const edge = new Edge(node, this, edges.length);
      edges.push(edge);
      node.addOutput(edge);
      this.onAttached(edge);
    }
  }

  protected onAttached(_edge: Edge): void {}

  protected detach(edges: readonly Edge[]): void {
    for (const edge of edges) {
      const { source } = edge;
      // A link with no outputs leads to no join.
      if (edge.link === undefined || this.firstOutput !== undefined) source.tree.joins = undefined;
      source.removeOutput(edge);
    }
  }

  protected override disconnect(): void {
    const { edges } = this;
    this.edges = NOTHING;
    this.detach(edges);
    super.disconnect();
  }

  protected override release(): void {
    this.inputs = NOTHING;
    super.release();
  }
}
