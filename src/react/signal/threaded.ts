// Combinators whose function gives a thread. A signal cannot be without a value, so most give a thread of a signal.
import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt, type Awaitable, type Thread } from "../../lwt/index.js";
import { callToEnd, reject, resolve, type InputFirst } from "../../lwt/internal.js";
import { calling, deferFold, folding, inOrder, inputIf, type Deferred } from "../event/threaded.js";
import { noteMade, usersFunction } from "../graph/debug.js";
import { follow } from "../graph/observer.js";
import { step } from "../graph/phase.js";
import { ambient, Scope, usersScope } from "../graph/scope.js";
import { NONE, orNone, same, type Maybe } from "../graph/values.js";
import type { Event } from "../observable/event.js";
import type { Input } from "../observable/input.js";
import { functionFirst, pipeable, pipeableWithInitial, type Tail } from "../pipeable.js";
import { ownedTask, reportUnlessCanceled } from "../threads/cancel.js";
import { Lane, type Policy } from "../threads/lane.js";
import { checkSignal, equalityOf, type Options } from "./check.js";
import { lifted, overAll, type Signals } from "./combine.js";
import { create } from "./create.js";
import { holding, type Held, type Holder } from "./from-event.js";
import { expose } from "./make.js";
import { flatten } from "./switch.js";
import { onChange, sampling, type Sampled, type Sampler } from "./to-event.js";

type Threaded<A, B> = (value: A) => Awaitable<B>;

/** A signal that has to wait for its first value. */
export type Later<T> = Thread<ReadonlySignal<T>>;
/** What a function that gives a `Later` gives when its input is left out. */
export type LaterOperator<A, B> = (signal: ReadonlySignal<A>) => Later<B>;

interface Recipe<A, R, B> {
  /** Gives the input. What it makes ends with the result. */
  readonly input: () => ReadonlySignal<A>;
  readonly f: Threaded<A, R>;
  readonly output: (result: R, input: A) => Maybe<B>;
  /** The first value, if the first `output` is `NONE`. */
  readonly initial?: B;
  readonly policy?: Policy;
  readonly options?: Options<B> | undefined;
}

/** Returns the signal of the outputs, once there is a first. Until then, failing or being canceled ends `parts`. */
function outputs<A, R, B>(who: string, parts: Scope, recipe: Recipe<A, R, B>): Later<B> {
  const { f, output, initial, policy = "serial", options } = recipe;
  const input = checkSignal(who, recipe.input());
  equalityOf(who, options);
  const ready = ownedTask<ReadonlySignal<B>>();
  let set: ((value: B) => void) | undefined;
  const onValue = (result: R, from: A): void => {
    const value = output(result, from);
    if (set) return value === NONE ? undefined : step(() => set!(value));
    const [signal, setter] = parts.run(() => create(value === NONE ? (initial as B) : value, options));
    set = setter;
    resolve(ready, signal);
  };
  const onError = (error: unknown): void => (set ? reportUnlessCanceled(parts, error) : reject(ready, error));
  Lwt.onFailure(ready, () => parts.close("stopped"));
  follow(input, new Lane(who, policy, f, { onValue, onError }).push);
  return ready;
}

/** Apart from `outputs`, whose closures must not reach the result, or it could never be collected. */
function later<T>(who: string, make: (parts: Scope) => Later<T>): Later<T> {
  const parts = noteMade(who, new Scope(ambient.scope));
  return exposeLater(
    parts.run(() => make(parts)),
    parts,
  );
}

function exposeLater<T>(inside: Later<T>, parts: Scope): Later<T> {
  return Lwt.map((signal) => expose(signal, 1, parts), inside);
}

function threaded<A, R, B>(
  who: string,
  tail: Tail,
  recipe: Omit<Recipe<A, R, B>, "input">,
): Later<B> | LaterOperator<A, B> {
  const f = usersFunction(who, recipe.f);
  return pipeable(tail, (signal: ReadonlySignal<A>, options?: Options<B>) =>
    later(who, (parts) => outputs(who, parts, { ...recipe, f, input: () => signal, options })),
  );
}

/** @hidden */
export function map_s<A, B>(this: InputFirst<A>, f: Threaded<A, B>, signal: never, options?: never): Later<B>;
/**
 * `map` for a function that gives a thread. The result returns a signal once `f` has dealt with the present value, and
 * fails if that call does; canceling it before then stops everything. Each change is then mapped in turn, as `E.map_s`
 * does. To drop stale work instead, use `resource`.
 *
 *     signal  a--b---------
 *     f       [----][--]
 *     map_s        A---B---
 */
export function map_s<A, B>(f: Threaded<A, B>, signal: ReadonlySignal<A>, options?: Options<B>): Later<B>;
export function map_s<A, B>(f: Threaded<A, B>, options?: Options<B>): LaterOperator<A, B>;
export function map_s<A, B>(f: Threaded<A, B>, ...tail: Tail): Later<B> | LaterOperator<A, B> {
  return threaded<A, B, B>("S.map_s", tail, { f, output: same });
}

/** @hidden */
export function filter_s<T>(
  this: InputFirst<T>,
  keep: Threaded<T, boolean>,
  initial: NoInfer<T>,
  signal: never,
  options?: never,
): Later<T>;
/** `filter`, with the timing of `map_s`. */
export function filter_s<T>(
  keep: Threaded<T, boolean>,
  initial: NoInfer<T>,
  signal: ReadonlySignal<T>,
  options?: Options<T>,
): Later<T>;
export function filter_s<T>(keep: Threaded<T, boolean>, initial: T, options?: Options<T>): LaterOperator<T, T>;
export function filter_s<T>(keep: Threaded<T, boolean>, initial: T, ...tail: Tail): Later<T> | LaterOperator<T, T> {
  return threaded<T, boolean, T>("S.filter_s", tail, { f: keep, output: inputIf, initial });
}

/** @hidden */
export function fmap_s<A, B>(
  this: InputFirst<A>,
  f: Threaded<A, B | undefined>,
  initial: B,
  signal: never,
  options?: never,
): Later<B>;
/** `fmap`, with the timing of `map_s`. */
export function fmap_s<A, B>(
  f: Threaded<A, B | undefined>,
  initial: B,
  signal: ReadonlySignal<A>,
  options?: Options<B>,
): Later<B>;
export function fmap_s<A, B>(f: Threaded<A, B | undefined>, initial: B, options?: Options<B>): LaterOperator<A, B>;
export function fmap_s<A, B>(f: Threaded<A, B | undefined>, initial: B, ...tail: Tail): Later<B> | LaterOperator<A, B> {
  return threaded<A, B | undefined, B>("S.fmap_s", tail, { f, output: orNone, initial });
}

/** The results of the threads that `signal` holds, in their order: `run_s(s) = map_s((t) => t, s)`. */
export function run_s<T>(signal: ReadonlySignal<Awaitable<T>>, options?: Options<T>): Later<T>;
export function run_s<T>(options?: Options<T>): LaterOperator<Awaitable<T>, T>;
export function run_s<T>(...tail: Tail): Later<T> | LaterOperator<Awaitable<T>, T> {
  const who = "S.run_s";
  return pipeable(tail, (signal: ReadonlySignal<Awaitable<T>>, options?: Options<T>) => {
    const recipe = { f: inOrder<T>(who), output: same<T>, policy: "parallel", input: () => signal, options } as const;
    return later(who, (parts) => outputs(who, parts, recipe));
  });
}

/** Makes the calls that `calls()` holds, in turn. */
function laterCalls<T>(
  who: string,
  calls: () => ReadonlySignal<Deferred<T>>,
  options: Options<T> | undefined,
): Later<T> {
  return later(who, (parts) =>
    outputs<Deferred<T>, T, T>(who, parts, { input: calls, f: (deferred) => deferred(), output: same, options }),
  );
}

export function liftedLater<Values extends unknown[], R>(
  who: string,
  f: (...values: Values) => Awaitable<R>,
  signals: Signals<Values>,
  options: Options<R> | undefined,
): Later<R> {
  f = usersFunction(who, f);
  return laterCalls(
    who,
    () =>
      lifted(
        who,
        (...values: Values) =>
          () =>
            f(...values),
        signals,
      ),
    options,
  );
}

/** `app`, with the timing of `map_s`. */
export function app_s<A, B>(
  functions: ReadonlySignal<Threaded<A, B>>,
  signal: ReadonlySignal<A>,
  options?: Options<B>,
): Later<B> {
  return liftedLater("S.app_s", (f: Threaded<A, B>, value: A) => f(value), [functions, signal], options);
}

/** @hidden */
export function merge_s<A, B>(
  this: InputFirst<A>,
  f: (total: B, value: A) => Awaitable<B>,
  initial: B,
  signals: never,
  options?: never,
): Later<B>;
/** `merge`, with the timing of `map_s`. */
export function merge_s<A, B>(
  f: (total: B, value: A) => Awaitable<B>,
  initial: B,
  signals: Iterable<ReadonlySignal<A>>,
  options?: Options<B>,
): Later<B>;
export function merge_s<A, B>(
  f: (total: B, value: A) => Awaitable<B>,
  initial: B,
  signals: Iterable<ReadonlySignal<A>>,
  options?: Options<B>,
): Later<B> {
  const defer = deferFold("S.merge_s", f, initial);
  return laterCalls("S.merge_s", () => overAll("S.merge_s", signals, defer), options);
}

/** `bind`, with the timing of `map_s`. What a call makes before it first waits ends when the next call has returned. */
export function bind_s<A, B>(
  signal: ReadonlySignal<A>,
  f: Threaded<A, ReadonlySignal<B>>,
  options?: Options<B>,
): Later<B>;
export function bind_s<A, B>(f: Threaded<A, ReadonlySignal<B>>, options?: Options<B>): LaterOperator<A, B>;
export function bind_s<A, B>(...args: Tail): Later<B> | LaterOperator<A, B> {
  const [given, tail] = functionFirst<Threaded<A, ReadonlySignal<B>>>(args);
  const f = usersFunction("S.bind_s", given);
  return pipeable(tail, (signal: ReadonlySignal<A>, options?: Options<B>) => laterPanels(signal, f, options));
}

function laterPanels<A, B>(
  signal: ReadonlySignal<A>,
  f: Threaded<A, ReadonlySignal<B>>,
  options: Options<B> | undefined,
): Later<B> {
  const who = "S.bind_s";
  return later(who, (parts) => {
    let panel: Scope | undefined;
    const open = (value: A): Later<B> => {
      const next = usersScope(parts);
      const opened = Lwt.map(
        (inner) => checkSignal(who, inner),
        next.run(() => callToEnd(who, f, value)),
      );
      Lwt.onAny(
        opened,
        () => {
          panel?.close("switched");
          panel = next;
        },
        () => next.close("switched"),
      );
      return opened;
    };
    const signals = outputs<A, ReadonlySignal<B>, ReadonlySignal<B>>(who, parts, {
      input: () => signal,
      f: open,
      output: same,
    });
    return Lwt.map((outer) => parts.run(() => flatten(who, outer, options)), signals);
  });
}

/** @hidden */
export function diff_s<A, B>(this: InputFirst<A>, f: (value: A, previous: A) => Awaitable<B>, signal: never): Event<B>;
/** `diff`, with the timing of `E.map_s`. */
export function diff_s<A, B>(f: (value: A, previous: A) => Awaitable<B>, signal: ReadonlySignal<A>): Event<B>;
export function diff_s<A, B>(f: (value: A, previous: A) => Awaitable<B>): Sampler<A, B>;
export function diff_s<A, B>(f: (value: A, previous: A) => Awaitable<B>, ...tail: Tail): Sampled<A, B> {
  f = usersFunction("S.diff_s", f);
  return pipeable(tail, (signal: ReadonlySignal<A>) =>
    calling("S.diff_s", "serial", () => onChange("S.diff_s", (value, previous) => () => f(value, previous), signal)),
  );
}

/** @hidden */
export function sample_s<A, B, R>(
  this: InputFirst<A>,
  f: (occurrence: A, value: B) => Awaitable<R>,
  event: Input<unknown>,
  signal: never,
): Event<R>;
/** `sample`, with the timing of `E.map_s`. The signal is read at the occurrence, not when the call has its turn. */
export function sample_s<A, B, R>(
  f: (occurrence: A, value: B) => Awaitable<R>,
  event: Input<A>,
  signal: ReadonlySignal<B>,
): Event<R>;
export function sample_s<A, B, R>(
  f: (occurrence: A, value: B) => Awaitable<R>,
  event: Input<A>,
  signal: ReadonlySignal<B>,
): Event<R> {
  f = usersFunction("S.sample_s", f);
  return calling("S.sample_s", "serial", () =>
    sampling("S.sample_s", (occurrence, value) => () => f(occurrence, value), event, signal),
  );
}

/** @hidden */
export function fold_s<A, B>(
  this: InputFirst<A>,
  f: (total: B, value: A) => Awaitable<B>,
  initial: B,
  event: never,
  options?: never,
): ReadonlySignal<B>;
/** `fold_s(f, i, e) = hold(i, E.fold_s(f, i, e))`. */
export function fold_s<A, B>(
  f: (total: B, value: A) => Awaitable<B>,
  initial: B,
  event: Input<A>,
  options?: Options<B>,
): ReadonlySignal<B>;
export function fold_s<A, B>(f: (total: B, value: A) => Awaitable<B>, initial: B, options?: Options<B>): Holder<A, B>;
export function fold_s<A, B>(f: (total: B, value: A) => Awaitable<B>, initial: B, ...tail: Tail): Held<A, B> {
  f = usersFunction("S.fold_s", f);
  return pipeable(tail, (event: Input<A>, options?: Options<B>) =>
    holding("S.fold_s", 0, () => [initial, folding("S.fold_s", f, initial, event)], options),
  );
}

/** `accum_s(e, i) = hold(i, E.accum_s(e, i))`. */
export function accum_s<T>(event: Input<Threaded<T, T>>, initial: T, options?: Options<T>): ReadonlySignal<T>;
export function accum_s<T>(initial: T, options?: Options<T>): Holder<Threaded<T, T>, T>;
export function accum_s<T>(...args: Tail): Held<Threaded<T, T>, T> {
  const who = "S.accum_s";
  return pipeableWithInitial(args, (event: Input<Threaded<T, T>>, initial: T, options?: Options<T>) =>
    holding(who, 0, () => [initial, folding(who, (total, f) => f(total), initial, event)], options),
  );
}
