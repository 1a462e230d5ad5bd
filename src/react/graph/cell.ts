// The inside of a pure signal: a Preact computed that reports throws, and that does not change unless its inputs have.
import { computed, Signal, type ReadonlySignal } from "@preact/signals-core";
import { aboutOf } from "./about.js";
import { reportAfterStep } from "./failures.js";
import { isReading, read } from "./phase.js";
import { checkPreact, lastRead } from "./preact.js";
import { ambient, type Owned, type Reason } from "./scope.js";
import { mayComputeLastValue } from "./stop.js";
import { time } from "./time.js";
import { isNone, NONE, type Equality, type Maybe } from "./values.js";

/** Computes `signal`, if it is behind. */
export function refresh(signal: ReadonlySignal<unknown>): void {
  try {
    signal.peek();
  } catch {
    // It has no value yet: whoever reads it gets the error.
  }
}

/** A signal, or something that stands for one. */
interface Input {
  readonly value: unknown;
}

/** What stands for an input once a cell has stopped: its present value, if that takes no computing. */
function freeze(input: Input): Input {
  const holdsValue = aboutOf(input)?.holdsValue ?? Object.getPrototypeOf(input) === Signal.prototype;
  return holdsValue ? { value: (input as ReadonlySignal<unknown>).peek() } : input;
}

function isFinal(input: Input): boolean {
  return !(input instanceof Signal) || aboutOf(input)?.parts.closed === true;
}

/** It gets the values of one or two inputs as they are, and of any other number as an array. */
export type Compute<T> = (first: never, second: never) => T;

class List implements Input {
  readonly inputs: readonly Input[];

  constructor(inputs: readonly Input[]) {
    this.inputs = inputs;
  }

  /** Not `map`, whose two frames would count a thousand times in a deep graph. */
  get value(): unknown[] {
    const values: unknown[] = [];
    for (let i = 0; i < this.inputs.length; i++) values.push(this.inputs[i]!.value);
    return values;
  }
}

function areSame(values: readonly unknown[], others: readonly unknown[]): boolean {
  return values.every((value, i) => Object.is(value, others[i]));
}

/** A throw is reported and leaves the last value; with none yet, the reader gets it. */
export class Cell<T> implements Owned {
  readonly signal: ReadonlySignal<T> = computed(() => this.evaluate(), {
    watched: () => (this.currentSince = time.now + 1),
    unwatched: () => (this.currentSince = 0),
  });
  closed = false;
  /** Whether stopping it leaves its last value to be computed at the next read. */
  isLazyAtEnd = false;
  private readonly scope = ambient.scope;
  /** The first step that has begun with it up to date, which it stays while it is watched. Otherwise 0. */
  private currentSince = 0;
  private state: Maybe<T> = NONE;
  /** The arguments that gave `state`. */
  private a: unknown = undefined;
  private b: unknown = undefined;
  /** Those three as the step `at` began, if it is one whose writes merge. */
  private past: { at: number; a: unknown; b: unknown; state: Maybe<T> } | undefined = undefined;
  /** These three are dropped once it has stopped and has its last value. */
  private compute: ((a: unknown, b?: unknown) => T) | undefined;
  private first: Input | undefined = undefined;
  private second: Input | undefined = undefined;
  private isList = false;
  private readonly eq: Equality<T> | undefined;

  constructor(compute: Compute<T>, inputs: readonly Input[], eq: Equality<T>) {
    this.compute = compute as never;
    this.inputs = inputs;
    this.eq = eq === Object.is ? undefined : eq;
  }

  get inputs(): readonly Input[] {
    return this.isList ? (this.first as List).inputs : this.second ? [this.first!, this.second] : [this.first!];
  }

  private set inputs(inputs: readonly Input[]) {
    this.isList = inputs.length === 0 || inputs.length > 2;
    this.first = this.isList ? new List(inputs) : inputs[0];
    this.second = this.isList ? undefined : inputs[1];
  }

  private evaluate(): T {
    if (!isReading()) return this.evaluateInRead();
    if (this.closed === true && !this.isOwedLastValue()) return this.state as T;
    const { compute, second } = this;
    try {
      const a = this.first!.value;
      const b = second === undefined ? undefined : second.value;
      // Preact counts writes, and takes NaN for a change. So it may call us though each input is what it was.
      if (
        time.mergedAt === time.now ||
        this.eq !== undefined ||
        this.isList === true ||
        Number.isNaN(a) ||
        Number.isNaN(b)
      )
        this.state = this.compare(a, b);
      else this.state = second === undefined ? compute!(a) : compute!(a, b);
      this.a = a;
      this.b = b;
    } catch (error) {
      if (isNone(this.state)) throw error;
      reportAfterStep(this.scope, error);
    }
    return this.state as T;
  }

  private evaluateInRead(): T {
    return read(() => this.evaluate());
  }

  /** Computes it, and keeps the value that it had, or that the step began with, if nothing has changed since. */
  private compare(a: unknown, b: unknown): Maybe<T> {
    const { compute, state, eq } = this;
    const isMerged = time.mergedAt === time.now;
    // Over several steps, an object that has come back may have been changed in place meanwhile.
    const wasCurrent = this.currentSince > 0 && this.currentSince <= time.now;
    if (!isMerged || this.past?.at !== time.now || isNone(this.past.state)) {
      const isKnown = !isMerged || wasCurrent || this.past?.at === time.now;
      this.past = { at: isMerged ? time.now : 0, a: this.a, b: this.b, state: isKnown ? state : NONE };
    }
    const { past } = this;
    checkPreact();
    // A function may read other signals too, so only calling it shows whether its inputs are all there is.
    const reads = lastRead(this.signal);
    const next = this.second === undefined ? compute!(a) : compute!(a, b);
    if (isNone(state)) return next;
    if (isNone(past.state)) return eq?.(state, next) ? state : next;
    const values = this.listOf(a, b);
    const mayBeBack = reads === lastRead(this.signal) && (isMerged || values.some(Number.isNaN));
    if (mayBeBack && areSame(values, this.listOf(past.a, past.b))) return past.state;
    if (eq?.(past.state, next)) return past.state;
    return state !== past.state && eq?.(state, next) ? state : next;
  }

  private listOf(a: unknown, b: unknown): unknown[] {
    return this.isList ? (a as unknown[]) : [a, b];
  }

  /** A cell that stopped while it was behind is computed once more, if its inputs are still as they were then. */
  private isOwedLastValue(): boolean {
    if (isNone(this.state)) return true;
    const may = this.compute !== undefined && this.inputs.every(isFinal);
    if (may && !areSame(this.listOf(this.first!.value, this.second?.value), this.listOf(this.a, this.b))) return true;
    this.compute = this.first = this.second = undefined;
    return false;
  }

  /** It stops at its present value, which is computed now or at the next read. */
  close(reason: Reason): void {
    if (this.closed) return;
    if (reason === "stopped" && mayComputeLastValue(this)) refresh(this.signal);
    this.closed = true;
    if (reason === "stopped" || isNone(this.state)) this.inputs = this.inputs.map(freeze);
    else this.compute = this.first = this.second = undefined;
  }
}
