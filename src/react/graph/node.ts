/*
 * The inside of an event. A node keeps its last value and the number of the step it occurred in, and is read by `poll`.
 *
 * A `Source` (source.ts) is written by a step. A `Join` has several inputs, or a signal for one: it is a Preact computed, so Preact
 * orders the graph. A `Link` has one input and is evaluated in place, once for each change of its anchor, the nearest
 * source or join above it. So a source that feeds only links never touches Preact.
 */
import { computed, signal, type Signal } from "@preact/signals-core";
import { Lwt } from "../../lwt/index.js";
import { ambient, type Owned, type Reason } from "./scope.js";
import { fault, open, submit, type Origin } from "./step.js";
import { time } from "./time.js";
import { depend } from "./tree.js";

/** What a rule gives for a step in which its event does not occur. */
export const NONE: unique symbol = Symbol("no occurrence");
export type Maybe<T> = T | typeof NONE;

export function orNone<T>(value: T | undefined): Maybe<T> {
  return value === undefined ? NONE : value;
}

/** Tests the type first: V8 compares a value of unknown type with a symbol by a call. */
export function isNone(value: unknown): value is typeof NONE {
  return typeof value === "symbol" && value === NONE;
}

/** `Object.is`, which V8 would compile to a call. */
export function isSame(a: unknown, b: unknown): boolean {
  return a === b ? a !== 0 || Object.is(a, b) : a !== a && b !== b;
}

/** How an event ended. */
export type End = { readonly failed: false } | { readonly failed: true; readonly error: unknown };
export const COMPLETE: End = { failed: false };

/** Reading a node recurses through its inputs, in Preact as here. */
const MAX_DEPTH = 1000;

export function checkDepth(who: string, depth: number): number {
  if (depth <= MAX_DEPTH) return depth;
  throw new Lwt.InvalidArgument(
    `${who}: more than ${MAX_DEPTH} derived events or signals in a row. Merge some of them`,
  );
}

export abstract class Node<T> implements Owned {
  /** Meaningful only when `poll` has just said so. */
  value = undefined as T;
  /** The step of the last occurrence. */
  stamp = 0;
  /** Read it after `poll`. A node may occur and end in one step. */
  end: End | undefined = undefined;
  /** Whether it ended of itself, for good. An end that comes from an input lasts only as long as the input's. */
  stopped = false;
  readonly depth: number;
  /** Whether observing it may start a foreign Observable. */
  isCold: boolean;
  abstract readonly anchor: Anchor<unknown>;
  private inputs: readonly Node<unknown>[];
  /** How many watchers and needed nodes read it. A foreign Observable is subscribed while this is above 0. */
  private users = 0;

  constructor(inputs: readonly Node<unknown>[], depth: number) {
    this.inputs = inputs;
    this.depth = depth;
    this.isCold = inputs.some(({ isCold }) => isCold);
  }

  /** Brings the node up to date and says whether it occurs now. Inside a computed, this is a dependency. */
  abstract poll(): boolean;

  retain(): void {
    if (this.users++ === 0) this.connect();
  }

  release(): void {
    if (--this.users === 0) this.disconnect();
  }

  protected connect(): void {
    for (const input of this.inputs) input.retain();
  }

  protected disconnect(): void {
    for (const input of this.inputs) input.release();
  }

  setInputs(inputs: readonly Node<unknown>[]): void {
    const previous = this.inputs;
    this.inputs = inputs;
    if (this.users === 0) return;
    for (const input of inputs) input.retain();
    for (const input of previous) input.release();
  }

  /** Ends the node for good, from inside a step. */
  finish(end: End = COMPLETE): void {
    this.end ??= end;
    this.stopped = true;
    this.setInputs([]);
  }

  /** Ends the node for good, in a step of its own if anyone is there to hear. */
  close(reason: Reason, end?: End): void {
    if (this.stopped) return;
    if (this.users === 0 || reason === "switched") this.finish(end);
    if (this.users === 0) return;
    submit(this.anchor, (anchor) => (this.finish(end), anchor.touch()), undefined);
  }
}

export abstract class Anchor<T> extends Node<T> implements Origin {
  readonly anchor = this;
  /** Changes whenever the links below may have something new to say. */
  pulse = 0;
  /** Stands for the node in Preact's graph, once something there reads it. */
  protected trigger: Signal<number> | undefined = undefined;

  get isTracked(): boolean {
    return this.trigger !== undefined;
  }

  /** Must come before any `poll` from inside a computed. */
  track(): void {
    this.trigger ??= signal(this.pulse);
  }

  touch(): void {
    this.pulse++;
    if (this.trigger !== undefined) this.trigger.value = this.pulse;
  }

  alert(): void {}
}

/** What a rule may see and do of its own node. */
export interface Self<State> {
  /** What the node remembers between steps. */
  state: State;
  /** A link may set this to end itself, which takes effect for good when the step closes. */
  end: End | undefined;
  setInputs(inputs: readonly Node<unknown>[]): void;
}

interface Remembering<State> {
  state: State;
  past: State;
  evaluatedAt: number;
}

/**
 * A node may be evaluated twice in one step, when a batch reads a signal between two writes. Starting each time from
 * the state that the step began with makes the second evaluation replace the first.
 */
export function rewind<State>(node: Remembering<State>): void {
  if (node.evaluatedAt === time.now) node.state = node.past;
  else {
    node.past = node.state;
    node.evaluatedAt = time.now;
  }
}

/** The stamp of a link whose rule is running. If the rule reads a link further down, that must not settle for "no". */
const UNDECIDED = -1;

export class Link<A, B, State = undefined> extends Node<B> implements Self<State> {
  readonly anchor: Anchor<unknown>;
  state: State;
  past: State;
  evaluatedAt = 0;
  readonly input: Node<A>;
  private readonly rule: (value: A, self: Self<State>) => Maybe<B>;
  private seenPulse = -1;

  constructor(input: Node<A>, depth: number, rule: (value: A, self: Self<State>) => Maybe<B>, state: State) {
    super([input], depth);
    this.anchor = input.anchor;
    this.input = input;
    this.rule = rule;
    this.state = this.past = state;
  }

  poll(): boolean {
    const { anchor } = this;
    // A tracked anchor must be polled even if nothing is new, or the computed that is running would not depend on it.
    if (!this.stopped && (anchor.isTracked || this.seenPulse !== anchor.pulse)) {
      this.input.poll();
      this.update();
    }
    return this.stamp === time.now;
  }

  /** While no one needed it, an input may have ended without a step. */
  protected override connect(): void {
    super.connect();
    this.seenPulse = -1;
  }

  /** The input must have been brought up to date. */
  update(): void {
    const { anchor, input } = this;
    if (this.stopped || this.seenPulse === anchor.pulse) return;
    this.stamp = UNDECIDED;
    if (input.stamp === UNDECIDED && !input.stopped) return;
    this.seenPulse = anchor.pulse;
    this.end = input.end;
    if (anchor.isTracked) rewind(this);
    let value: Maybe<B> = NONE;
    try {
      if (input.stamp === time.now) value = this.rule(input.value, this);
    } catch (error) {
      fault(error);
    }
    if (isNone(value)) this.stamp = 0;
    else {
      this.value = value;
      this.stamp = time.now;
    }
  }
}

export interface JoinRules<T, State> {
  readonly state: State;
  /** Must poll every event that it may ever care for, since that is how Preact learns of them. */
  rule(self: Self<State>): Maybe<T>;
  end(self: Self<State>): End | undefined;
}

export class Join<T, State = undefined> extends Anchor<T> implements Self<State> {
  state: State;
  past: State;
  evaluatedAt = 0;
  private readonly rules: JoinRules<T, State>;
  private readonly cell = computed(() => this.evaluate());

  constructor(inputs: readonly Node<unknown>[], depth: number, rules: JoinRules<T, State>) {
    super(inputs, depth);
    this.rules = rules;
    this.state = this.past = rules.state;
    this.track();
    for (const input of inputs) input.anchor.track();
  }

  poll(): boolean {
    depend(this.cell);
    return this.stamp === time.now;
  }

  /** While no one needed it, an input may have ended without a step. */
  protected override connect(): void {
    super.connect();
    this.touch();
  }

  private evaluate(): number {
    depend(this.trigger);
    if (this.stopped) return this.pulse;
    open();
    const { end } = this;
    const { scope } = ambient;
    let value: Maybe<T> = NONE;
    rewind(this);
    ambient.scope = undefined;
    time.computing++;
    try {
      value = this.rules.rule(this);
    } catch (error) {
      fault(error);
    } finally {
      time.computing--;
      ambient.scope = scope;
    }
    if (!this.stopped) this.end = this.rules.end(this);
    if (value !== NONE || this.stamp === time.now || this.end !== end) this.pulse++;
    this.stamp = value === NONE ? 0 : time.now;
    if (value !== NONE) this.value = value;
    return this.pulse;
  }
}

/** The first error among `inputs`; else the end of `lifelines`, once they have all ended. */
export function endOf(inputs: readonly Node<unknown>[], lifelines = inputs): End | undefined {
  const failure = inputs.find(({ end }) => end?.failed);
  return failure?.end ?? (lifelines.every(({ end }) => end) ? COMPLETE : undefined);
}
