import type { Observable } from "rxjs";
import { checkFunction, checkIterable } from "../../lwt/internal.js";
import { eagerEvent, join, lazyEvent, nodeOf, type Event, type Operator } from "../graph/event.js";
import { COMPLETE, endOf, NONE, type Maybe, type Node } from "../graph/node.js";
import { eagerPipeable } from "../graph/operator.js";
import { pipeable, type Tail } from "../graph/pipeable.js";
import { fault } from "../graph/step.js";
import type { Piped } from "./transform.js";

/** The value type of an event. */
export type ValueOf<E> = E extends Observable<infer T> ? T : never;
export type Events<Values> = { readonly [I in keyof Values]: Observable<Values[I]> };

/** The values of those of `nodes` that occur now. */
function occurring<T>(nodes: readonly Node<T>[]): T[] {
  const values: T[] = [];
  for (const node of nodes) if (node.poll()) values.push(node.value);
  return values;
}

/** Occurs with `f` of the values whenever any of `events` occurs. Ends when all have, and fails when one does. */
export function any<A, B>(who: string, events: Iterable<Observable<A>>, f: (values: A[]) => B): Event<B> {
  checkIterable(who, events);
  const nodes = Array.from(events, (event) => nodeOf(who, event));
  const rule = (): Maybe<B> => {
    const values = occurring(nodes);
    return values.length > 0 ? f(values) : NONE;
  };
  return lazyEvent(join(who, nodes, { state: undefined, rule, end: () => endOf(nodes) }));
}

/** Occurs with `f` of the values whenever all of `events` occur at once. Ends when one does. */
export function every<Values extends unknown[], R>(
  who: string,
  f: (...values: Values) => R,
  events: Events<Values>,
): Event<R> {
  checkFunction(who, f);
  const nodes = events.map((event) => nodeOf(who, event));
  const rule = (): Maybe<R> => {
    const values = occurring(nodes);
    return values.length > 0 && values.length === nodes.length ? f(...(values as Values)) : NONE;
  };
  const end = (): Node<R>["end"] => endOf(nodes) ?? nodes.find((node) => node.end)?.end;
  return lazyEvent(join(who, nodes, { state: undefined, rule, end }));
}

/**
 * The occurrences of all of `events`. Where several are simultaneous the first in the list wins: `merge` keeps them all.
 * It ends when all have ended, and fails when one does.
 *
 *     first   -a---c-
 *     second  ---b-d-
 *     select  -a-b-c-
 */
export function select<E extends Observable<unknown>>(events: Iterable<E>): Event<ValueOf<E>> {
  return any("E.select", events, ([first]) => first as ValueOf<E>);
}

/** `select`, but it occurs with `values.reduce(f, initial)`, where `values` are the occurrences of that step. */
export function merge<A, B>(f: (total: B, value: A) => B, initial: B, events: Iterable<Observable<A>>): Event<B> {
  checkFunction("E.merge", f);
  return any("E.merge", events, (values) => values.reduce((total, value) => f(total, value), initial));
}

/**
 * Occurs with `f(a, b, ...)` at the steps where all of `events` occur. It ends when one of them does. To combine the
 * latest values instead, `S.hold` them and use `S.lift`.
 *
 *     first   -a---c-
 *     second  ---b-d-
 *     lift    -----f(c,d)
 */
export function lift<Values extends unknown[], R>(
  f: (...values: NoInfer<Values>) => R,
  ...events: Events<Values>
): Event<R> {
  return every("E.lift", f, events);
}

/** `lift` for two events. */
export function l2<A, B, R>(f: (a: A, b: B) => R, a: Observable<A>, b: Observable<B>): Event<R> {
  return every("E.l2", f, [a, b]);
}

/** `lift` for three events. */
export function l3<A, B, C, R>(
  f: (a: A, b: B, c: C) => R,
  a: Observable<A>,
  b: Observable<B>,
  c: Observable<C>,
): Event<R> {
  return every("E.l3", f, [a, b, c]);
}

/** `lift` for four events. */
export function l4<A, B, C, D, R>(
  f: (a: A, b: B, c: C, d: D) => R,
  a: Observable<A>,
  b: Observable<B>,
  c: Observable<C>,
  d: Observable<D>,
): Event<R> {
  return every("E.l4", f, [a, b, c, d]);
}

/** `lift` for five events. */
export function l5<A, B, C, D, E, R>(
  f: (a: A, b: B, c: C, d: D, e: E) => R,
  a: Observable<A>,
  b: Observable<B>,
  c: Observable<C>,
  d: Observable<D>,
  e: Observable<E>,
): Event<R> {
  return every("E.l5", f, [a, b, c, d, e]);
}

/** `lift` for six events. */
export function l6<A, B, C, D, E, G, R>(
  f: (a: A, b: B, c: C, d: D, e: E, g: G) => R,
  a: Observable<A>,
  b: Observable<B>,
  c: Observable<C>,
  d: Observable<D>,
  e: Observable<E>,
  g: Observable<G>,
): Event<R> {
  return every("E.l6", f, [a, b, c, d, e, g]);
}

/** `app(functions, event) = l2((f, v) => f(v), functions, event)`. */
export function app<A, B>(functions: Observable<(value: A) => B>, event: Observable<A>): Event<B> {
  return every("E.app", (f: (value: A) => B, value: A) => f(value), [functions, event]);
}

/** The node for `event`, less the occurrences that are simultaneous with `veto`. A `final` veto also ends it. */
export function unless<T>(who: string, veto: Observable<unknown>, event: Observable<T>, final = false): Node<T> {
  const [vetoes, input] = [nodeOf(who, veto), nodeOf(who, event)];
  return join<T, boolean>(who, [vetoes, input], {
    state: false,
    rule(self) {
      self.state = vetoes.poll();
      return input.poll() && !self.state ? input.value : NONE;
    },
    end: ({ state: isVetoed }) => (isVetoed && final ? COMPLETE : endOf([vetoes, input], [input])),
  });
}

/**
 * The occurrences of `event` at the steps where `veto` does not occur.
 *
 *     veto     ---x---
 *     event    -a-b-c-
 *     dismiss  -a---c-
 */
export function dismiss<T>(veto: Observable<unknown>, event: Observable<T>): Event<T>;
export function dismiss<T>(veto: Observable<unknown>): Operator<T, T>;
export function dismiss<T>(veto: Observable<unknown>, ...tail: Tail): Piped<T, T> {
  return pipeable(tail, (event: Observable<T>) => lazyEvent(unless("E.dismiss", veto, event)));
}

/**
 * The occurrences of `event` before the next of `limit`, which ends it.
 *
 *     limit  ---x---
 *     event  -a-b-c-
 *     until  -a-|
 */
export function until<T>(limit: Observable<unknown>, event: Observable<T>): Event<T>;
export function until<T>(limit: Observable<unknown>): Operator<T, T>;
export function until<T>(limit: Observable<unknown>, ...tail: Tail): Piped<T, T> {
  return eagerPipeable(tail, (event: Observable<T>) => eagerEvent(() => unless("E.until", limit, event, true)));
}

export function switching<T>(who: string, first: Observable<T>, events: Observable<Observable<T>>): Node<T> {
  const outer = nodeOf(who, events);
  let connected = nodeOf(who, first);
  return join<T, Node<T>>(who, [outer, connected], {
    state: connected,
    rule(self) {
      try {
        if (outer.poll()) self.state = nodeOf(who, outer.value);
      } catch (error) {
        fault(error);
      }
      if (self.state !== connected) {
        connected = self.state;
        connected.anchor.track();
        self.setInputs([outer, connected]);
      }
      return connected.poll() ? connected.value : NONE;
    },
    end: () => endOf([outer, connected]),
  });
}

/**
 * Follows `first`, and then each event that `events` carries, from that very step. It ends when `events` and the one
 * that it follows have both ended.
 *
 *     first    -a-b-c-
 *     events   ---X---     X: -1-2-3-
 *     switch   -a-2-3-
 */
function switchTo<T>(first: Observable<T>, events: Observable<Observable<T>>): Event<T> {
  return eagerEvent(() => switching("E.switch", first, events));
}
export { switchTo as switch };
