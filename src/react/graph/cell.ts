// The inside of a pure signal: a Preact computed that reports throws, and that does not change unless its inputs have.
import { computed, Signal, type ReadonlySignal } from "@preact/signals-core";
import { isNone, isSame, NONE, type Maybe } from "./node.js";
import { isOpen } from "./open.js";
import { checkPreact, lastRead, noteOf, setNote } from "./preact.js";
import { warnOfSecondPreact } from "./second-copy.js";
import { ambient, type Owned, type Reason } from "./scope.js";
import { ending, fault, leave } from "./step.js";
import { Phase, time } from "./time.js";

/** Whether a new value counts as no change. */
export type Equality<T> = (previous: T, next: T) => boolean;

/** What we know of a signal that we made. */
export interface About {
  readonly depth: number;
  /** What `S.stop` closes. */
  readonly parts: Owned & { readonly closed?: boolean };
  /** Whether reading it computes nothing. */
  readonly holdsValue: boolean;
  /** What it is the face of. */
  readonly inside?: object;
}

export function register<T extends object>(signal: T, about: About): T {
  warnOfSecondPreact();
  setNote(signal, about);
  return signal;
}

export function aboutOf(signal: object): About | undefined {
  return noteOf(signal) as About | undefined;
}

export function noteLimited(signal: object): void {
  const parts = aboutOf(aboutOf(signal)?.inside ?? signal)?.parts;
  if (parts instanceof Cell) parts.limit();
}

export function catchUp(signal: ReadonlySignal<unknown>): void {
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
  return values.every((value, i) => isSame(value, others[i]));
}

/** A throw is reported and leaves the last value; with none yet, the reader gets it. */
export class Cell<T> implements Owned {
  readonly signal: ReadonlySignal<T> = computed(() => this.evaluate(), {
    watched: () => (this.currentSince = time.now + 1),
    unwatched: () => (this.currentSince = 0),
  });
  closed = false;
  /** Whether a limit reads it. */
  private isLimited = false;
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
    this.eq = eq === isSame ? undefined : eq;
  }

  private get inputs(): readonly Input[] {
    return this.isList ? (this.first as List).inputs : this.second ? [this.first!, this.second] : [this.first!];
  }

  private set inputs(inputs: readonly Input[]) {
    this.isList = inputs.length === 0 || inputs.length > 2;
    this.first = this.isList ? new List(inputs) : inputs[0];
    this.second = this.isList ? undefined : inputs[1];
  }

  private evaluate(): T {
    if (time.phase < Phase.Read || ambient.scope !== undefined) return this.evaluateApart();
    if (this.closed === true && !this.mayCatchUp()) return this.state as T;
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
      fault(error);
    }
    return this.state as T;
  }

  /** Whoever reads it, its function runs as a combinator's does: in no scope, and with its writes put off. */
  private evaluateApart(): T {
    const { phase } = time;
    const { scope } = ambient;
    if (phase < Phase.Read) time.phase = Phase.Read;
    ambient.scope = undefined;
    try {
      return this.evaluate();
    } finally {
      ambient.scope = scope;
      leave(phase);
    }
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
  private mayCatchUp(): boolean {
    if (isNone(this.state)) return true;
    const may = this.compute !== undefined && this.inputs.every(isFinal);
    if (may && !areSame(this.listOf(this.first!.value, this.second?.value), this.listOf(this.a, this.b))) return true;
    this.compute = this.first = this.second = undefined;
    return false;
  }

  /** Says that it, and the cells above it, may be behind a shut gate. */
  limit(): void {
    if (this.isLimited || this.closed) return;
    this.isLimited = true;
    for (const input of this.inputs) noteLimited(input);
  }

  /** It stops at its present value. That is left for later if the function is held back, or the step may break it. */
  close(reason: Reason): void {
    if (this.closed) return;
    if (reason === "stopped" && !this.isLimited && !ending.hasShutGate && !isOpen() && time.phase !== Phase.Gather)
      catchUp(this.signal);
    this.closed = true;
    if (reason === "stopped" || isNone(this.state)) this.inputs = this.inputs.map(freeze);
    else this.compute = this.first = this.second = undefined;
  }
}
