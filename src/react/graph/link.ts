import type { Signal } from "@preact/signals-core";
import { Derived } from "./derived.js";
import { reportAfterStep } from "./failures.js";
import type { Handle } from "./node.js";
import { open } from "./open-step.js";
import { RUNNING, time } from "./time.js";
import { isNone, type End, type Maybe } from "./values.js";

/** Gives a link's occurrence for that of its input. It may change the link's `state` and `end`. */
export type LinkRule<A, T, State> = (value: A, self: Derived<T, State>) => Maybe<T>;

/**
 * Or a user's own function, which the link calls with no rule in between: that makes a send to a fold a tenth faster.
 * It occurs with the result, which for `fold` is its new state too.
 */
export type LinkAction<A, T, State> =
  | LinkRule<A, T, State>
  | { readonly map: (value: A) => T; readonly fold?: undefined }
  | { readonly fold: (state: State, value: A) => State & T; readonly map?: undefined };

/** A node with one input, which pushes each occurrence to it, and its end. */
export class Link<A, T, State = undefined> extends Derived<T, State> {
  /** Called at the end of an eager link, which is then final. */
  onEnd: ((end: End) => void) | undefined = undefined;
  private rule: LinkRule<A, T, State> | undefined = undefined;
  private map: ((value: A) => T) | undefined = undefined;
  private fold: ((state: State, value: A) => State & T) | undefined = undefined;

  constructor(input: Handle<A>, depth: number, action: LinkAction<A, T, State>, state: State) {
    super([input], depth, state, input.node.tree);
    if (typeof action === "function") this.rule = action;
    else ({ map: this.map, fold: this.fold } = action);
  }

  /** For an occurrence of its input. */
  evaluate(input: A): void {
    const { rule, map, fold } = this;
    this.evaluatedAt = RUNNING;
    try {
      let value: Maybe<T>;
      if (fold !== undefined) value = this.state = fold(this.state, input);
      else value = map !== undefined ? map(input) : rule!(input, this);
      if (!isNone(value)) {
        this.value = value;
        this.occurredAt = time.now;
      }
    } catch (error) {
      reportAfterStep(this.scope, error);
    }
    this.evaluatedAt = time.now;
  }

  protected mayChange(): boolean {
    return true;
  }

  protected pullInputs(): boolean {
    return this.inputs[0]!.node.pull();
  }

  protected update(): void {
    const input = this.inputs[0]!.node;
    this.end = input.end;
    if (input.occurs && !open.extras?.isHidden?.(input, this)) this.evaluate(input.value as A);
  }

  /** A link is due only when it is new, or has been stopped. */
  override settle(): void {
    this.pull();
    super.settle();
  }

  /** A link that has been stopped is cut off from its tree, so its mark has to find its own way. */
  protected override markBelow(): void {
    this.outdateSignal();
    for (let edge = this.firstOutput; edge !== undefined; edge = edge.next) edge.target.markThrough(edge);
  }

  markThrough(): void {
    this.markBelow();
  }

  override showThrough(counter: Signal<number>): void {
    if (!this.closed) (this.tree.shown ??= new Set()).add(this);
    super.showThrough(counter);
  }

  protected override onEnded(): void {
    this.onEnd?.(this.end!);
    super.onEnded();
  }

  protected override release(): void {
    this.tree.shown?.delete(this);
    this.rule = this.map = this.fold = this.onEnd = undefined;
    super.release();
  }
}
