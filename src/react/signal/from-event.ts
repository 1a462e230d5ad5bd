import type { ReadonlySignal } from "@preact/signals-core";
import type { Observable } from "rxjs";
import type { InputFirst } from "../../lwt/internal.js";
import { unless } from "../event/combine.js";
import { usersFunction } from "../graph/debug.js";
import type { Derived } from "../graph/derived.js";
import { reportAfterStep } from "../graph/failures.js";
import { Link } from "../graph/link.js";
import type { Scope } from "../graph/scope.js";
import { pull } from "../graph/show.js";
import { NONE, same } from "../graph/values.js";
import { handleOf, keep, lazyEvent } from "../observable/event.js";
import type { Input } from "../observable/input.js";
import { pipeable, pipeableWithInitial, type Tail } from "../pipeable.js";
import { equalityOf, type Options } from "./check.js";
import { depthOf, eagerSignal, type Operator } from "./make.js";
import { onChange } from "./to-event.js";

/** What a function from an event to a signal gives when the event is left out. */
export type Holder<A, B> = (event: Observable<A>) => ReadonlySignal<B>;
export type Held<A, B> = ReadonlySignal<B> | Holder<A, B>;

export function accumulate<A, B>(
  who: string,
  f: (total: B, value: A) => B,
  initial: B,
  event: Input<A>,
  options: Options<B> | undefined,
): ReadonlySignal<B> {
  return eagerSignal(who, handleOf(who, event).node.depth, () => folding(who, f, initial, event, options));
}

function folding<A, B>(
  who: string,
  f: (total: B, value: A) => B,
  initial: B,
  event: Input<A>,
  options: Options<B> | undefined,
): Derived<unknown, B> {
  const eq = equalityOf(who, options);
  const rule = (value: A, self: Derived<B, B>): typeof NONE => {
    const next = f(self.state, value);
    if (!eq(self.state, next)) self.state = next;
    return NONE;
  };
  return keepForSignal(new Link<A, B, B>(handleOf(who, event), 0, eq === Object.is ? { fold: f } : rule, initial));
}

/** `keep`, for a link that a signal shows. A signal cannot fail, so the error of its event is reported. */
export function keepForSignal<A, T, State>(link: Link<A, T, State>): Link<A, T, State> {
  link.onEnd = (end) => end.failed && reportAfterStep(link.scope, end.error);
  return keep(link);
}

/**
 * The last occurrence of `event`, and `initial` until there is one. It changes in the step of the occurrence. When the
 * event ends the signal stays as it is, and an error is reported.
 *
 *     event     --a---b-
 *     hold(i)   i-a---b-
 */
export function hold<T, I = T>(initial: I, event: Input<T>, options?: Options<T | I>): ReadonlySignal<T | I>;
export function hold<T>(initial: T, options?: Options<T>): Holder<T, T>;
export function hold<T>(initial: T, ...tail: Tail): Held<T, T> {
  return pipeable(tail, (event: Input<T>, options?: Options<T>) =>
    accumulate("S.hold", (_past, value) => value, initial, event, options),
  );
}

/** @hidden */
export function fold<A, B>(
  this: InputFirst<A>,
  f: (total: B, value: A) => B,
  initial: B,
  event: never,
  options?: never,
): ReadonlySignal<B>;
/**
 * `fold(f, i, e) = hold(i, E.fold(f, i, e))`. A total that is changed in place is the same value, and so no change:
 * give a new object.
 */
export function fold<A, B>(
  f: (total: B, value: A) => B,
  initial: B,
  event: Input<A>,
  options?: Options<B>,
): ReadonlySignal<B>;
export function fold<A, B>(f: (total: B, value: A) => B, initial: B, options?: Options<B>): Holder<A, B>;
export function fold<A, B>(f: (total: B, value: A) => B, initial: B, ...tail: Tail): Held<A, B> {
  f = usersFunction("S.fold", f);
  return pipeable(tail, (event: Input<A>, options?: Options<B>) => accumulate("S.fold", f, initial, event, options));
}

/** `accum(e, i) = fold((v, f) => f(v), i, e)`. */
export function accum<T>(event: Input<(value: T) => T>, initial: T, options?: Options<T>): ReadonlySignal<T>;
export function accum<T>(initial: T, options?: Options<T>): Holder<(value: T) => T, T>;
export function accum<T>(...args: Tail): Held<(value: T) => T, T> {
  return pipeableWithInitial(args, (event: Input<(value: T) => T>, initial: T, options?: Options<T>) =>
    accumulate("S.accum", (total, f) => f(total), initial, event, options),
  );
}

/** Starts as `initial`, and turns over at each occurrence: `flip(b, e) = fold((v) => !v, b, e)`. */
export function flip(initial: boolean, event: Input<unknown>): ReadonlySignal<boolean>;
export function flip(initial: boolean): Holder<unknown, boolean>;
export function flip(initial: boolean, ...tail: Tail): Held<unknown, boolean> {
  return pipeable(tail, (event: Input<unknown>) => accumulate("S.flip", (value) => !value, initial, event, undefined));
}

/** `hold` of an event that is made for the purpose, and ends with the signal. */
export function holding<T>(
  who: string,
  depth: number,
  make: () => [initial: T, event: Input<T>],
  options: Options<T> | undefined,
  Parts?: typeof Scope,
): ReadonlySignal<T> {
  return eagerSignal(who, depth, () => folding(who, (_past: T, value: T) => value, ...make(), options), Parts);
}

/**
 * Follows `signal`, but not the changes that are simultaneous with `veto`. It starts as `initial` only if it is made in
 * a step where `veto` occurs.
 *
 *     veto     ---x-----
 *     signal   a--b--c--
 *     dismiss  a-----c--
 */
export function dismiss<T>(
  veto: Input<unknown>,
  initial: NoInfer<T>,
  signal: ReadonlySignal<T>,
  options?: Options<T>,
): ReadonlySignal<T>;
export function dismiss<T>(veto: Input<unknown>, initial: T, options?: Options<T>): Operator<T, T>;
export function dismiss<T>(veto: Input<unknown>, initial: T, ...tail: Tail): ReadonlySignal<T> | Operator<T, T> {
  const vetoes = handleOf("S.dismiss", veto).node;
  return pipeable(tail, (signal: ReadonlySignal<T>, options?: Options<T>) => {
    const make = (): [T, Input<T>] => {
      const changes = keep(unless("S.dismiss", veto, onChange("S.dismiss", same, signal)));
      pull(vetoes);
      return [vetoes.occurs ? initial : signal.value, lazyEvent("S.dismiss", changes)];
    };
    return holding("S.dismiss", depthOf("S.dismiss", [signal]), make, options);
  });
}
