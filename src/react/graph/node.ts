// The inside of an event, an observer or a signal with a memory. They are all one class, so V8 sees one shape.
import type { Signal } from "@preact/signals-core";
import { Lwt } from "../../lwt/index.js";
import { addDue, addUndo, extras, open } from "./open.js";
import { ambient, type Owned, type Reason, type Scope } from "./scope.js";
import { fault, submit, type Origin } from "./step.js";
import { Phase, time } from "./time.js";

/** What a rule gives for a step in which its event does not occur. */
export const NONE: unique symbol = Symbol("no occurrence");
export type Maybe<T> = T | typeof NONE;

export function orNone<T>(value: T | undefined): Maybe<T> {
  return value === undefined ? NONE : value;
}

/** Tests the type first: V8 compares a value of unknown type with a symbol by a call. */
export const isNone = (value: unknown): value is typeof NONE => typeof value === "symbol" && value === NONE;

/** `Object.is`, which V8 would compile to a call. */
export const isSame = (a: unknown, b: unknown): boolean =>
  a === b ? a !== 0 || Object.is(a, b) : Number.isNaN(a) && Number.isNaN(b);

/** How an event ended. */
export type End = { readonly failed: false } | { readonly failed: true; readonly error: unknown };
export const COMPLETE: End = { failed: false };

/** Pushing and pulling recurse, in Preact as here. */
const MAX_DEPTH = 1000;

export function checkDepth(who: string, depth: number): number {
  if (depth <= MAX_DEPTH) return depth;
  throw new Lwt.InvalidArgument(
    `${who}: more than ${MAX_DEPTH} derived events or signals in a row. Merge some of them`,
  );
}

/** A node's tie to something outside: a signal, or a foreign Observable. */
export interface Port {
  connect(): void;
  disconnect(): void;
}

/** `target` reads `source` as its input number `index`. It is in the list of the source's outputs. */
export class Edge {
  readonly source: Node<unknown>;
  readonly target: Node<unknown>;
  readonly index: number;
  previous: Edge | undefined = undefined;
  next: Edge | undefined = undefined;
  /** The step in which it last joined the target's list of `marked` edges. */
  markedAt = 0;
  nextMarked: Edge | undefined = undefined;

  constructor(source: Node<unknown>, target: Node<unknown>, index: number) {
    this.source = source;
    this.target = target;
    this.index = index;
  }
}

/**
 * Gives a node's occurrence, and may change its `state` and its `end`. That of a link gets each occurrence of its input.
 * That of a join is called in each step that marks it.
 */
export type Rule<A, T, State> = (value: A, self: Node<T, State>) => Maybe<T>;

/**
 * How a link calls its rule. The commonest combinators give the user's function itself: that saves a call, and V8 can
 * inline only where a call has seen one function.
 */
export const enum Kind {
  /** As a `Rule`. */
  Any,
  /** It occurs with `rule(value)`. */
  Map,
  /** It occurs with `value` if `rule(value)` holds. */
  Filter,
  /** It occurs with its new state, `rule(state, value)`. */
  Fold,
  /** It never occurs. Its state is an observer, which hears `value`. */
  Observer,
}

type Hearer = { hear(value: unknown): void };
type AnyRule = (first: unknown, second?: unknown) => unknown;

const NOTHING: readonly never[] = [];
const outdateSignal = (node: Node<unknown>): void => node.outdateSignal();
const isCold = (node: Node<unknown>): boolean => node.isCold;
/** What `evaluatedAt` is while a rule is running, and before it has. Time starts after them. */
const RUNNING = 0;
const NEVER = 1;

/**
 * A source has no rule, and is written. A link has one input, and ends with it. Any other node is a join: it has
 * several inputs, or a signal for one. Each source and join is the root of a tree of links.
 */
// oxlint-disable-next-line typescript/no-explicit-any -- only a node's own rule knows its state
export class Node<T, State = any> implements Origin<T>, Owned {
  /** The last step in which it was brought up to date. */
  evaluatedAt = NEVER;
  /** The last step in which it occurred, and with what. */
  occurredAt = NEVER;
  value = undefined as T;
  /** A node may occur and end in one step. It is for good once the node has `stopped`. */
  end: End | undefined = undefined;
  stopped = false;
  state: State;
  /** For a join: the edges through which this step has marked it, so that idle inputs cost nothing. */
  marked: Edge | undefined = undefined;
  /** Whether it is evaluated for its own sake, and not only for its outputs. */
  isEager = false;
  /** Whether needing it may start a foreign Observable. */
  isCold: boolean;
  readonly depth: number;
  /** Set while a signal shows the present `state`. The next mark has it written, and takes it away. */
  counter: Signal<number> | undefined = undefined;
  port: Port | undefined = undefined;
  /** Itself, unless it is only the face of an eager node: readers hold the face, and read the inside. */
  inside: Node<T> = this;
  /** One for each input, while the node is eager or has outputs. Otherwise no write reaches it. */
  edges: readonly Edge[] = NOTHING;
  /** An eager node's scope, which lives on through it. */
  scope: Scope | undefined = undefined;
  private markedAt = 0;
  private inputs: readonly Node<unknown>[];
  /** Set for a link alone. */
  private input: Node<unknown> | undefined;
  private readonly root: Node<unknown>;
  private rule: AnyRule | undefined;
  private readonly kind: Kind;
  private onSettled: (() => void) | undefined = undefined;
  private firstOutput: Edge | undefined = undefined;
  lastOutput: Edge | undefined = undefined;
  /** For a root: the links in its tree that have a `counter`. */
  private shown: Set<Node<unknown>> | undefined = undefined;
  /** For a root, once worked out: the edges from its tree to joins. */
  private joins: Edge[] | undefined = undefined;

  constructor(
    inputs: Node<unknown> | readonly Node<unknown>[],
    depth = 0,
    rule?: Rule<never, T, State>,
    state?: State,
    kind = Kind.Any,
  ) {
    this.input = inputs instanceof Node ? inputs.inside : undefined;
    this.inputs = inputs instanceof Node ? [inputs] : inputs;
    this.root = this.input?.root ?? this;
    this.isCold = this.inputs.some(isCold);
    this.depth = depth;
    this.rule = rule as AnyRule | undefined;
    this.kind = kind;
    this.state = state as State;
  }

  /** Of a node that is up to date. */
  get occurs(): boolean {
    return this.occurredAt === time.now;
  }

  /** Whether `other` is this node, or is above it. */
  reads(other: Node<unknown>, seen = new Set<Node<unknown>>()): boolean {
    if (this === other || seen.has(this)) return this === other;
    seen.add(this);
    return this.inside.inputs.some((input) => input.reads(other, seen));
  }

  /** Makes it eager until it ends. `onSettled` sees the final result of each step of a join, and the end of a link. */
  keep(onSettled?: () => void): this {
    if (this.stopped) return this;
    this.onSettled = onSettled;
    this.scope = ambient.scope;
    if (!this.isEager && this.firstOutput === undefined) this.connect();
    this.isEager = true;
    // It must see an end that has come already, and what the open step has pushed so far.
    if (this.markedAt !== time.now) addDue(this);
    return this;
  }

  /** Says that a signal has read the `state`, and depends on `counter`. */
  showThrough(counter: Signal<number>): void {
    if (this.input !== undefined) (this.root.shown ??= new Set()).add(this);
    this.counter = counter;
  }

  /** Makes it due, and so the joins below it, and outdates the signals that show any of that. */
  mark(): void {
    if (this.markedAt === time.now) return;
    this.markedAt = time.now;
    addDue(this);
    this.outdateSignal();
    this.markBelow();
  }

  take(value: T): void {
    if (this.end !== undefined) return;
    this.value = value;
    this.occurredAt = time.now;
    this.markBelow();
  }

  private markBelow(): void {
    if (this.shown !== undefined) {
      this.shown.forEach(outdateSignal);
      this.shown = undefined;
    }
    const joins = this.joins === undefined ? this.walkLinks([]) : this.joins;
    for (let i = 0; i < joins.length; i++) {
      const edge = joins[i]!;
      edge.target.noteMark(edge);
      edge.target.mark();
    }
  }

  /** Outdates the links below it, and gives the edges that lead on to joins. A root need do so only once. */
  private walkLinks(joins: Edge[]): Edge[] {
    for (let edge = this.firstOutput; edge !== undefined; edge = edge.next) {
      const { target } = edge;
      if (target.input === undefined) joins.push(edge);
      else {
        target.outdateSignal();
        target.walkLinks(joins);
      }
    }
    if (this.root === this) this.joins = joins;
    return joins;
  }

  noteMark(edge: Edge): void {
    const { now } = time;
    const { marked } = this;
    if (edge.markedAt === now) return;
    edge.nextMarked = marked !== undefined && marked.markedAt === now ? marked : undefined;
    edge.markedAt = now;
    this.marked = edge;
  }

  /** Has a join evaluated if it is pulled, and tells nothing below it. */
  markAlone(edge: Edge): void {
    if (this.input !== undefined) return;
    this.noteMark(edge);
    this.markedAt = time.now;
  }

  outdateSignal(): void {
    if (this.counter === undefined) return;
    extras().counters.push(this.counter);
    this.counter = undefined;
  }

  /** Evaluates it, if the push has yet to. It fails where that would need the result of a rule that is running. */
  pull(): boolean {
    const { now } = time;
    const { evaluatedAt, input } = this;
    if (evaluatedAt === now || this.rule === undefined || (input === undefined && this.markedAt !== now)) return true;
    if (evaluatedAt === RUNNING) return false;
    this.evaluatedAt = RUNNING;
    if (!(input === undefined ? this.pullMarked(now) : input.pull())) {
      this.evaluatedAt = NEVER;
      return false;
    }
    if (time.phase !== Phase.Close) this.prepareUndo();
    // What it pulled may have stopped it.
    if (this.rule !== undefined) {
      if (input === undefined) this.evaluateJoin(now);
      else this.follow(input, now);
    }
    this.evaluatedAt = now;
    return true;
  }

  private follow(input: Node<unknown>, now: number): void {
    this.end = input.end;
    if (input.occurredAt === now && !open.extras?.isHidden?.(input, this)) this.evaluate(input.value, now);
  }

  private pullMarked(now: number): boolean {
    if (this.marked !== undefined && this.marked.markedAt !== now) this.marked = undefined;
    for (let edge = this.marked; edge !== undefined; edge = edge.nextMarked)
      if (edge.source.rule !== undefined && !edge.source.pull()) return false;
    return true;
  }

  private prepareUndo(): void {
    const { state, end } = this;
    addUndo(() => {
      if (this.stopped) return;
      this.state = state;
      this.end = end;
      this.evaluatedAt = this.occurredAt = NEVER;
      this.outdateSignal();
    });
  }

  private evaluateJoin(now: number): void {
    try {
      const value = this.rule!(undefined, this);
      if (isNone(value)) return;
      this.value = value as T;
      this.occurredAt = now;
    } catch (error) {
      fault(error);
    }
  }

  /** For a link whose input occurs with `value`. */
  private evaluate(value: unknown, now: number): void {
    const { kind } = this;
    const rule = this.rule!;
    if (kind === Kind.Observer) return (this.state as Hearer).hear(value);
    this.evaluatedAt = RUNNING;
    try {
      if (kind === Kind.Fold) value = this.state = rule(this.state, value) as State;
      else if (kind === Kind.Map) value = rule(value);
      else if (kind === Kind.Filter ? !rule(value) : isNone((value = rule(value, this)))) return;
      this.value = value as T;
      this.occurredAt = now;
    } catch (error) {
      fault(error);
    }
  }

  settle(): void {
    const { now } = time;
    if (this.rule !== undefined) {
      this.pull();
      if (this.onSettled !== undefined && this.input === undefined) this.onSettled();
    }
    if (this.occurredAt === now) this.push(now);
    if (this.end !== undefined) this.pushEnd();
  }

  /** Hands its occurrence down its tree of links, in place. It steps into a last output, so a chain takes no calls. */
  private push(now: number): void {
    let { value } = this as Node<unknown>;
    for (let edge = this.firstOutput; edge !== undefined;) {
      const link = edge.target;
      if (link.input !== undefined) {
        if (link.evaluatedAt !== now) link.evaluate(value, now);
        link.evaluatedAt = now;
        if (link.occurredAt === now) {
          if (edge.next === undefined && link.end === undefined) {
            value = link.value;
            edge = link.firstOutput;
            continue;
          }
          link.push(now);
        }
        if (link.end !== undefined) link.pushEnd();
      }
      edge = edge.next;
    }
  }

  private pushEnd(): void {
    for (let edge = this.firstOutput; edge !== undefined; edge = edge.next) {
      const link = edge.target;
      if (link.input === undefined) continue;
      link.end ??= this.end;
      link.pushEnd();
    }
    if (this.input !== undefined) this.onSettled?.();
    if (this.isEager) this.finish();
  }

  private connect(): void {
    this.attach();
    this.port?.connect();
    if (this.rule === undefined) return;
    // While no one needed it, an input may have ended, or started afresh.
    this.end = undefined;
    if (this.evaluatedAt === time.now && !this.occurs) this.evaluatedAt = NEVER;
    if (this.input === undefined) this.mark();
  }

  private attach(): void {
    const edges: Edge[] = (this.edges = []);
    for (const { inside: source } of this.inputs) {
      const edge = new Edge(source, this, edges.length);
      edges.push(edge);
      if (source.firstOutput === undefined && !source.isEager && !source.stopped) source.connect();
      const last = (edge.previous = source.lastOutput);
      source.lastOutput = edge;
      if (last === undefined) source.firstOutput = edge;
      else last.next = edge;
      if (this.input !== undefined) continue;
      source.root.joins = undefined;
      this.noteMark(edge);
    }
  }

  private detach(edges: readonly Edge[]): void {
    for (const { source, previous, next } of edges) {
      if (previous === undefined) source.firstOutput = next;
      else previous.next = next;
      if (next === undefined) source.lastOutput = previous;
      else next.previous = previous;
      if (this.input === undefined || this.firstOutput) source.root.joins = undefined;
      if (source.firstOutput === undefined && !source.isEager) source.disconnect();
    }
  }

  private disconnect(): void {
    const { edges } = this;
    this.edges = NOTHING;
    this.marked = undefined;
    this.detach(edges);
    this.port?.disconnect();
  }

  /** For an eager join. What is among both the old inputs and the new stays connected throughout. */
  setInputs(inputs: readonly Node<unknown>[]): void {
    const { edges } = this;
    if (this.stopped) return;
    this.inputs = inputs;
    this.marked = undefined;
    this.attach();
    this.detach(edges);
  }

  /** Ends it for good, and lets go of all that it needed. The caller tells what is below. */
  finish(end: End = COMPLETE): void {
    this.end ??= end;
    if (this.stopped) return;
    this.stopped = true;
    this.root.shown?.delete(this);
    this.disconnect();
    this.inputs = NOTHING;
    this.input = this.rule = this.onSettled = this.port = undefined;
  }

  /** Ends it for good, in a step of its own if anyone is there to hear. */
  close(reason: Reason, end?: End): void {
    if (this.stopped) return;
    if (this.firstOutput === undefined || reason === "switched") this.finish(end);
    // As a write to its root, it keeps its place among the sends of a `step`.
    if (this.firstOutput !== undefined) submit(() => (this.finish(end), this.mark()), this.root, undefined);
  }
}

/** A node that occurs when it is written. */
export function source<T>(): Node<T> {
  return new Node([]);
}

/** The first error among `inputs`; else the end of `lifelines`, once they have all ended. */
export function endOf(inputs: readonly Node<unknown>[], lifelines = inputs): End | undefined {
  const failure = inputs.find(({ end }) => end?.failed);
  return failure?.end ?? (lifelines.every(({ end }) => end) ? COMPLETE : undefined);
}
