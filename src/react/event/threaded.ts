// Combinators whose function gives a thread. They share `viaThreads`, and the rules that `map_s` states.
import { List, Lwt, type Awaitable, type Thread } from "../../lwt/index.js";
import { call, toThread, unit, type InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import type { Node } from "../graph/node.js";
import { sender } from "../graph/phase.js";
import { ambient } from "../graph/scope.js";
import { Source } from "../graph/source.js";
import { NONE, orNone, same, type Maybe } from "../graph/values.js";
import { eagerEvent, handleOf, lazyEvent, type Event, type Operator } from "../observable/event.js";
import { observe } from "../observable/foreign.js";
import type { Input } from "../observable/input.js";
import { eagerPipeable } from "../observable/operator.js";
import type { Tail } from "../pipeable.js";
import { Lane, type Policy } from "../threads/lane.js";
import { withPrevious } from "./accumulate.js";
import { any, every } from "./combine.js";
import type { Piped } from "./transform.js";

type Threaded<A, B> = (value: A) => Awaitable<B>;

/** A source that occurs with `output` of each result of `f`. It ends as `event` does, once its threads have. */
export function viaThreads<A, R, B>(
  who: string,
  policy: Policy,
  f: Threaded<A, R>,
  event: Input<A>,
  output: (result: R, input: A) => Maybe<B>,
): Node<B> {
  const results = new Source<B>(ambient.scope);
  const send = sender(results);
  const onValue = (result: R, input: A): void => {
    const value = output(result, input);
    if (value !== NONE) send(value);
  };
  const lane = new Lane(who, policy, f, { onValue });
  observe(handleOf(who, event), lane.push, (end) => lane.whenIdle(() => results.close("stopped", end)));
  return results;
}

function threaded<A, R, B>(
  who: string,
  policy: Policy,
  f: Threaded<A, R>,
  tail: Tail,
  output: (result: R, input: A) => Maybe<B>,
): Piped<A, B> {
  f = usersFunction(who, f);
  return eagerPipeable(who, tail, (event: Input<A>) =>
    eagerEvent(who, () => viaThreads(who, policy, f, event, output)),
  );
}

export function inputIf<A>(verdict: boolean, input: A): Maybe<A> {
  return verdict ? input : NONE;
}

/** @hidden */
export function map_s<A, B>(this: InputFirst<A>, f: Threaded<A, B>, event: never): Event<B>;
/**
 * `map` for a function that gives a thread. Each call waits for the one before, so results keep their order; each comes
 * in a step of its own. A failure is reported, and that occurrence skipped. The end of `event` comes after the last
 * result. Stopping the result cancels its threads.
 *
 *     event   -a-b--------
 *     f       -[---][-]
 *     map_s   -----A--B---
 */
export function map_s<A, B>(f: Threaded<A, B>, event: Input<A>): Event<B>;
export function map_s<A, B>(f: Threaded<A, B>): Operator<A, B>;
export function map_s<A, B>(f: Threaded<A, B>, ...tail: Tail): Piped<A, B> {
  return threaded("E.map_s", "serial", f, tail, same);
}

/** @hidden */
export function map_p<A, B>(this: InputFirst<A>, f: Threaded<A, B>, event: never): Event<B>;
/** `map_s`, but each call starts at once, and results come as they finish. */
export function map_p<A, B>(f: Threaded<A, B>, event: Input<A>): Event<B>;
export function map_p<A, B>(f: Threaded<A, B>): Operator<A, B>;
export function map_p<A, B>(f: Threaded<A, B>, ...tail: Tail): Piped<A, B> {
  return threaded("E.map_p", "parallel", f, tail, same);
}

/** @hidden */
export function mapLatest<A, B>(this: InputFirst<A>, f: Threaded<A, B>, event: never): Event<B>;
/**
 * `map_s`, but a new occurrence cancels the thread that is running, whose result never comes out.
 *
 *     event      -a-b------
 *     f          -[-x[---]
 *     mapLatest  --------B-
 */
export function mapLatest<A, B>(f: Threaded<A, B>, event: Input<A>): Event<B>;
export function mapLatest<A, B>(f: Threaded<A, B>): Operator<A, B>;
export function mapLatest<A, B>(f: Threaded<A, B>, ...tail: Tail): Piped<A, B> {
  return threaded("E.mapLatest", "restart", f, tail, same);
}

/** @hidden */
export function filter_s<A>(this: InputFirst<A>, keep: Threaded<A, boolean>, event: never): Event<A>;
/** `filter`, with the timing of `map_s`. */
export function filter_s<A>(keep: Threaded<A, boolean>, event: Input<A>): Event<A>;
export function filter_s<A>(keep: Threaded<A, boolean>): Operator<A, A>;
export function filter_s<A>(keep: Threaded<A, boolean>, ...tail: Tail): Piped<A, A> {
  return threaded("E.filter_s", "serial", keep, tail, inputIf);
}

/** @hidden */
export function filter_p<A>(this: InputFirst<A>, keep: Threaded<A, boolean>, event: never): Event<A>;
/** `filter`, with the timing of `map_p`. */
export function filter_p<A>(keep: Threaded<A, boolean>, event: Input<A>): Event<A>;
export function filter_p<A>(keep: Threaded<A, boolean>): Operator<A, A>;
export function filter_p<A>(keep: Threaded<A, boolean>, ...tail: Tail): Piped<A, A> {
  return threaded("E.filter_p", "parallel", keep, tail, inputIf);
}

/** @hidden */
export function fmap_s<A, B>(this: InputFirst<A>, f: Threaded<A, B | undefined>, event: never): Event<B>;
/** `fmap`, with the timing of `map_s`. */
export function fmap_s<A, B>(f: Threaded<A, B | undefined>, event: Input<A>): Event<B>;
export function fmap_s<A, B>(f: Threaded<A, B | undefined>): Operator<A, B>;
export function fmap_s<A, B>(f: Threaded<A, B | undefined>, ...tail: Tail): Piped<A, B> {
  return threaded("E.fmap_s", "serial", f, tail, orNone);
}

/** @hidden */
export function fmap_p<A, B>(this: InputFirst<A>, f: Threaded<A, B | undefined>, event: never): Event<B>;
/** `fmap`, with the timing of `map_p`. */
export function fmap_p<A, B>(f: Threaded<A, B | undefined>, event: Input<A>): Event<B>;
export function fmap_p<A, B>(f: Threaded<A, B | undefined>): Operator<A, B>;
export function fmap_p<A, B>(f: Threaded<A, B | undefined>, ...tail: Tail): Piped<A, B> {
  return threaded("E.fmap_p", "parallel", f, tail, orNone);
}

/** The results of the threads that `event` carries, as they finish: `run_p(e) = map_p((t) => t, e)`. */
export function run_p<T>(event: Input<Awaitable<T>>): Event<T>;
export function run_p<T>(): Operator<Awaitable<T>, T>;
export function run_p<T>(...tail: Tail): Piped<Awaitable<T>, T> {
  return threaded<Awaitable<T>, T, T>("E.run_p", "parallel", same, tail, same);
}

/** Gives a function that holds each thread back until the one before has ended. Canceling still reaches them all. */
export function inOrder<T>(who: string): (running: Awaitable<T>) => Thread<T> {
  let previous: Thread<unknown> = unit;
  return (running) => {
    const thread = toThread(who, running);
    const turn = Lwt.catch(() => previous, Lwt.return);
    return (previous = Lwt.bind(Lwt.join([turn, thread]), () => thread));
  };
}

/** `run_p`, but results keep the order in which their threads came. */
export function run_s<T>(event: Input<Awaitable<T>>): Event<T>;
export function run_s<T>(): Operator<Awaitable<T>, T>;
export function run_s<T>(...tail: Tail): Piped<Awaitable<T>, T> {
  return eagerPipeable("E.run_s", tail, (event: Input<Awaitable<T>>) =>
    eagerEvent("E.run_s", () => viaThreads("E.run_s", "parallel", inOrder<T>("E.run_s"), event, same)),
  );
}

/** A call that has its arguments, and waits for its turn. */
export type Deferred<T> = () => Awaitable<T>;

/** Makes the calls that `calls()` carries. Pure combinators pick the arguments, in the step that they belong to. */
export function calling<T>(who: string, policy: Policy, calls: () => Input<Deferred<T>>): Event<T> {
  return eagerEvent(who, () => viaThreads(who, policy, (deferred) => deferred(), calls(), same));
}

function applying<A, B>(who: string, policy: Policy, functions: Input<Threaded<A, B>>, event: Input<A>): Event<B> {
  return calling(who, policy, () => every(who, (f: Threaded<A, B>, value: A) => () => f(value), [functions, event]));
}

/** `app`, with the timing of `map_s`. */
export function app_s<A, B>(functions: Input<Threaded<A, B>>, event: Input<A>): Event<B> {
  return applying("E.app_s", "serial", functions, event);
}

/** `app`, with the timing of `map_p`. */
export function app_p<A, B>(functions: Input<Threaded<A, B>>, event: Input<A>): Event<B> {
  return applying("E.app_p", "parallel", functions, event);
}

/** @hidden */
export function diff_s<A, B>(this: InputFirst<A>, f: (value: A, previous: A) => Awaitable<B>, event: never): Event<B>;
/** `diff`, with the timing of `map_s`. */
export function diff_s<A, B>(f: (value: A, previous: A) => Awaitable<B>, event: Input<A>): Event<B>;
export function diff_s<A, B>(f: (value: A, previous: A) => Awaitable<B>): Operator<A, B>;
export function diff_s<A, B>(f: (value: A, previous: A) => Awaitable<B>, ...tail: Tail): Piped<A, B> {
  f = usersFunction("E.diff_s", f);
  const defer =
    (value: A, previous: A): Deferred<B> =>
    () =>
      f(value, previous);
  return eagerPipeable("E.diff_s", tail, (event: Input<A>) =>
    calling("E.diff_s", "serial", () => lazyEvent("E.diff_s", withPrevious("E.diff_s", event, defer))),
  );
}

export function folding<A, B>(
  who: string,
  f: (total: B, value: A) => Awaitable<B>,
  total: B,
  event: Input<A>,
): Event<B> {
  return eagerEvent(who, () =>
    viaThreads(
      who,
      "serial",
      (value) => f(total, value),
      event,
      (result) => (total = result),
    ),
  );
}

/** @hidden */
export function fold_s<A, B>(
  this: InputFirst<A>,
  f: (total: B, value: A) => Awaitable<B>,
  initial: B,
  event: never,
): Event<B>;
/** `fold`, with the timing of `map_s`. A call that fails leaves the total as it was. */
export function fold_s<A, B>(f: (total: B, value: A) => Awaitable<B>, initial: B, event: Input<A>): Event<B>;
export function fold_s<A, B>(f: (total: B, value: A) => Awaitable<B>, initial: B): Operator<A, B>;
export function fold_s<A, B>(f: (total: B, value: A) => Awaitable<B>, initial: B, ...tail: Tail): Piped<A, B> {
  f = usersFunction("E.fold_s", f);
  return eagerPipeable("E.fold_s", tail, (event: Input<A>) => folding("E.fold_s", f, initial, event));
}

/** `accum_s(e, i) = fold_s((v, f) => f(v), i, e)`. */
export function accum_s<T>(event: Input<Threaded<T, T>>, initial: T): Event<T>;
export function accum_s<T>(initial: T): Operator<Threaded<T, T>, T>;
export function accum_s<T>(...args: Tail): Piped<Threaded<T, T>, T> {
  return eagerPipeable("E.accum_s", args.slice(0, -1), (event: Input<Threaded<T, T>>) =>
    folding("E.accum_s", (total, f) => f(total), args[args.length - 1] as T, event),
  );
}

/** The call that folds `values` with `f`. */
export function deferFold<A, B>(
  who: string,
  f: (total: B, value: A) => Awaitable<B>,
  initial: B,
): (values: A[]) => Deferred<B> {
  f = usersFunction(who, f);
  return (values) => () => List.foldLeft_s((total, value) => call(who, () => f(total, value)), initial, values);
}

/** @hidden */
export function merge_s<A, B>(
  this: InputFirst<A>,
  f: (total: B, value: A) => Awaitable<B>,
  initial: B,
  events: never,
): Event<B>;
/** `merge`, with the timing of `map_s`. */
export function merge_s<A, B>(
  f: (total: B, value: A) => Awaitable<B>,
  initial: B,
  events: Iterable<Input<A>>,
): Event<B>;
export function merge_s<A, B>(
  f: (total: B, value: A) => Awaitable<B>,
  initial: B,
  events: Iterable<Input<A>>,
): Event<B> {
  const defer = deferFold("E.merge_s", f, initial);
  return calling("E.merge_s", "serial", () => any("E.merge_s", events, defer));
}
