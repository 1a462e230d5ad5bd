import { computed, Signal, type ReadonlySignal } from "@preact/signals-core";
import { checkFunction, misuse } from "../../lwt/internal.js";
import { isObservable, isSignalLike } from "./event.js";
import { checkDepth, isNone, isSame, NONE, rewind, type Maybe, type Node } from "./node.js";
import { ambient, closeWhenCollected, own, Scope, type Owned, type Reason } from "./scope.js";
import { build, fault, open } from "./step.js";
import { time } from "./time.js";
import { depend } from "./tree.js";
import { Keeper } from "./watcher.js";

/** Whether a new value counts as no change. */
export type Equality<T> = (previous: T, next: T) => boolean;

/** The options of every function that makes a signal. */
export interface Options<T> {
  /** When it says yes, the signal keeps its previous value. By default `Object.is`. A value that is `===` is never a change. */
  readonly eq?: Equality<T>;
}

/** What a combinator gives when its input is left out: a function for RxJS's `pipe`. */
export type Operator<A, B> = (signal: ReadonlySignal<A>) => ReadonlySignal<B>;

/** What we know of the signals that we made. */
const ours = new WeakMap<object, { readonly depth: number; readonly parts: Owned }>();

export function register<T extends object>(signal: T, depth: number, parts: Owned): T {
  ours.set(signal, { depth, parts });
  return signal;
}

export function partsOf(signal: object): Owned | undefined {
  return ours.get(signal)?.parts;
}

/** Checks a caller's arguments, which must be signals, and gives the depth of the deepest. */
export function depthOf(who: string, ...signals: readonly ReadonlySignal<unknown>[]): number {
  return deepest(who, signals);
}

export function deepest(who: string, signals: readonly ReadonlySignal<unknown>[]): number {
  let depth = 0;
  for (const signal of signals) depth = Math.max(depth, ours.get(checkSignal(who, signal))?.depth ?? 0);
  return depth;
}

export function checkSignal<T>(who: string, signal: ReadonlySignal<T>): ReadonlySignal<T> {
  if (signal instanceof Signal) return signal;
  let mend;
  if (isSignalLike(signal))
    mend =
      "It comes from a second copy of @preact/signals-core, whose changes ours cannot see. " +
      "Install one version, and load it with import, as lwt-ts does, not with require";
  else if (isObservable(signal)) mend = "That is an event: use S.hold, or the function of this name in E";
  throw misuse(who, "a Preact signal", signal, mend);
}

export function equalityOf<T>(who: string, options: Options<T> | undefined): Equality<T> {
  if (options !== undefined && (typeof options !== "object" || isSignalLike(options)))
    throw misuse(who, "options such as { eq }", options);
  const eq = options?.eq ?? isSame;
  checkFunction(`${who} (eq)`, eq);
  return eq;
}

/**
 * Gives the value of a derived signal. With `inputs` it is a user's function of their values, which saves a call; without,
 * it gets the signal's past value, and reads what it needs.
 */
type Compute<T> = (first: never, second: never) => T;
type Inputs = readonly [first?: ReadonlySignal<unknown>, second?: ReadonlySignal<unknown>];

/** The inside of a derived signal. A throw is reported and leaves the last value; with none yet, the reader gets it. */
class Cell<T> implements Owned {
  readonly signal: ReadonlySignal<T> = computed(() => this.evaluate());
  state: Maybe<T>;
  past: Maybe<T>;
  evaluatedAt = 0;
  /** These three are dropped when it has stopped and has a value. */
  private compute: Compute<T> | undefined;
  private first: ReadonlySignal<unknown> | undefined;
  private second: ReadonlySignal<unknown> | undefined;
  private readonly eq: Equality<T>;
  private readonly remembers: boolean;
  private stopped = false;

  constructor(compute: Compute<T>, inputs: Inputs, eq: Equality<T>, initial: Maybe<T>) {
    this.compute = compute;
    [this.first, this.second] = inputs;
    this.eq = eq;
    this.remembers = initial !== NONE;
    this.state = this.past = initial;
  }

  private evaluate(): T {
    if (this.stopped && !isNone(this.state)) return this.state;
    if (this.remembers) {
      open();
      rewind(this);
    }
    const { state, first, second, eq } = this;
    const compute = this.compute as (first: unknown, second?: unknown) => T;
    const { scope } = ambient;
    ambient.scope = undefined;
    time.computing++;
    try {
      const next =
        second !== undefined ? compute(first!.value, second.value) : compute(first !== undefined ? first.value : state);
      if (isNone(state) || !(eq === isSame ? isSame(state, next) : eq(state, next))) this.state = next;
    } catch (error) {
      if (state === NONE) throw error;
      fault(error);
    } finally {
      time.computing--;
      ambient.scope = scope;
    }
    return this.state as T;
  }

  close(reason: Reason): void {
    // A lazy signal may be behind, and must stop at its present value. What `S.bind` drops must not see this step.
    if (reason === "stopped" && !this.stopped) {
      try {
        this.signal.peek();
      } catch {
        // It has no value yet: whoever reads it gets the error.
      }
    }
    this.stopped = true;
    if (this.state !== NONE) this.compute = this.first = this.second = undefined;
  }
}

/** A signal that needs no upkeep: it is computed only when read. `depth` is that of its deepest input. */
export function lazySignal<T>(
  who: string,
  depth: number,
  compute: Compute<T>,
  options?: Options<T>,
  ...inputs: Inputs
): ReadonlySignal<T> {
  checkDepth(who, depth + 1);
  const cell = own(new Cell(compute, inputs, equalityOf(who, options), NONE));
  return register(cell.signal, depth + 1, cell);
}

/** A signal that is computed in every step that touches its inputs, from its value before that step. */
export function remember<T>(
  initial: T,
  next: (past: T) => T,
  eq: Equality<T>,
  event?: Node<unknown>,
): ReadonlySignal<T> {
  const { signal } = own(new Cell(next, [], eq, initial));
  new Keeper(() => {
    depend(signal);
    return event?.end && "ended";
  }).start(event);
  return signal;
}

/** A signal that keeps itself up to date. `make` gives its inside, and starts whatever else that needs. */
export function eagerSignal<T>(who: string, depth: number, make: () => ReadonlySignal<T>): ReadonlySignal<T> {
  checkDepth(who, depth + 1);
  const parts = new Scope(ambient.scope);
  return expose(
    build(() => parts.run(make)),
    depth + 1,
    parts,
  );
}

/** The face of a stateful signal: see `closeWhenCollected`. */
export function expose<T>(inside: ReadonlySignal<T>, depth: number, parts: Scope): ReadonlySignal<T> {
  return register(
    closeWhenCollected(
      computed(() => inside.value),
      parts,
    ),
    depth,
    parts,
  );
}
