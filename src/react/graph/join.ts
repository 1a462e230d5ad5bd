import { Derived, type Edge } from "./derived.js";
import { reportAfterStep } from "./failures.js";
import type { Handle } from "./node.js";
import { time } from "./time.js";
import { isNone, NONE, type Maybe } from "./values.js";

/** Gives a join's occurrence, in each step that marks it. It may change the join's `state`, and says when it ends. */
export type JoinRule<T, State> = (self: Join<T, State>) => Maybe<T>;

const silent = (): typeof NONE => NONE;

/** A node that is marked by its inputs, or through its port, and then reads them. */
export class Join<T, State = undefined> extends Derived<T, State> {
  /** The edges through which this step has marked it, so that idle inputs cost nothing. */
  marked: Edge | undefined = undefined;
  /** Called in each step that marks an eager join, once its result is final. Here it may act; its rule must not. */
  onSettled: (() => void) | undefined = undefined;
  private rule: JoinRule<T, State>;

  constructor(inputs: readonly Handle[], depth: number, rule: JoinRule<T, State>, state: State) {
    super(inputs, depth, state);
    this.rule = rule;
  }

  markThrough(edge: Edge): void {
    this.listMarked(edge);
    this.mark();
  }

  /** Has it evaluated if it is pulled, and marks nothing below it. */
  markAlone(edge: Edge): void {
    this.listMarked(edge);
    this.markedAt = time.now;
  }

  private listMarked(edge: Edge): void {
    const { now } = time;
    if (edge.markedAt === now) return;
    edge.nextMarked = this.marked?.markedAt === now ? this.marked : undefined;
    edge.markedAt = now;
    this.marked = edge;
  }

  protected override markBelow(): void {
    this.outdateSignal();
    this.tree.mark();
  }

  protected mayChange(): boolean {
    return this.markedAt === time.now;
  }

  protected pullInputs(): boolean {
    if (this.marked?.markedAt !== time.now) this.marked = undefined;
    for (let edge = this.marked; edge !== undefined; edge = edge.nextMarked) if (!edge.source.pull()) return false;
    return true;
  }

  protected update(): void {
    try {
      const value = this.rule(this);
      if (isNone(value)) return;
      this.value = value;
      this.occurredAt = time.now;
    } catch (error) {
      reportAfterStep(this.scope, error);
    }
  }

  override settle(): void {
    this.pull();
    this.onSettled?.();
    super.settle();
  }

  /** For an eager join. What is among both the old inputs and the new stays connected throughout. */
  setInputs(inputs: readonly Handle[]): void {
    const { edges } = this;
    if (this.closed) return;
    this.inputs = inputs;
    this.marked = undefined;
    this.attach();
    this.detach(edges);
  }

  protected override connect(): void {
    super.connect();
    this.mark();
  }

  protected override onAttached(edge: Edge): void {
    edge.source.tree.joins = undefined;
    this.listMarked(edge);
  }

  protected override disconnect(): void {
    this.marked = undefined;
    super.disconnect();
  }

  protected override release(): void {
    this.rule = silent;
    this.onSettled = undefined;
    super.release();
  }
}
