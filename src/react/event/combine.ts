import type { Observable } from "rxjs";
import { checkIterable, type InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import type { Derived, Edge } from "../graph/derived.js";
import { reportAfterStep } from "../graph/failures.js";
import type { Join, JoinRule } from "../graph/join.js";
import { endOf, type Handle, type Node } from "../graph/node.js";
import { COMPLETE, NONE, type End, type Maybe } from "../graph/values.js";
import { eagerEvent, handleOf, join, keep, lazyEvent, type Event, type Operator } from "../observable/event.js";
import { replayTo } from "../observable/foreign.js";
import type { Input } from "../observable/input.js";
import { operator } from "../observable/operator.js";
import type { Tail } from "../pipeable.js";
import type { Piped } from "./transform.js";

/** The value type of an event. */
export type ValueOf<E> = E extends Input<infer T> ? T : never;
/** An event for each type in the tuple `Values`. */
export type Events<Values> = { readonly [I in keyof Values]: Observable<Values[I]> };

type EachInput<Values> = { readonly [I in keyof Values]: Input<Values[I]> };

interface Inputs {
  readonly nodes: readonly Node[];
  /** One that had yet to end when last seen, so that each search for one starts there. */
  live: number;
}

/** A join that ends when all of `events` have, and fails when one does. */
function ofAny<A, B>(who: string, events: Iterable<Input<A>>, rule: JoinRule<B, Inputs>): Event<B> {
  checkIterable(who, events);
  const inputs = Array.from(events, (event) => handleOf(who, event));
  const node = join(who, inputs, rule, { nodes: inputs.map((input) => input.node), live: 0 });
  if (inputs.length === 0) node.finish();
  return lazyEvent(who, node);
}

function noteEnd(self: Derived<unknown, Inputs>, end: End): void {
  const { state } = self;
  const { nodes } = state;
  if (end.failed) self.end = end;
  for (let left = nodes.length; !self.end && nodes[state.live]!.end; state.live = (state.live + 1) % nodes.length)
    if (--left === 0) self.end = COMPLETE;
}

/** Occurs with `f` of the values whenever any of `events` occurs. */
export function any<A, B>(who: string, events: Iterable<Input<A>>, f: (values: A[]) => B): Event<B> {
  return ofAny<A, B>(who, events, (self) => {
    const edges: Edge[] = [];
    for (let edge = self.marked; edge !== undefined; edge = edge.nextMarked) {
      if (edge.source.occurs) edges.push(edge);
      if (edge.source.end !== undefined) noteEnd(self, edge.source.end);
    }
    if (edges.length > 1) edges.sort((a, b) => a.index - b.index);
    return edges.length > 0 ? f(edges.map(({ source }) => source.value as A)) : NONE;
  });
}

function firstOccurrence<T>(self: Join<T, Inputs>): Maybe<T> {
  let first: Edge | undefined;
  for (let edge = self.marked; edge !== undefined; edge = edge.nextMarked) {
    if (edge.source.occurs && (first === undefined || edge.index < first.index)) first = edge;
    if (edge.source.end !== undefined) noteEnd(self, edge.source.end);
  }
  return first === undefined ? NONE : (first.source.value as T);
}

/** Occurs with `f` of the values whenever all of `events` occur at once. Ends when one does. */
export function every<Values extends unknown[], R>(
  who: string,
  f: (...values: Values) => R,
  events: EachInput<Values>,
): Event<R> {
  f = usersFunction(who, f);
  const inputs = events.map((event) => handleOf(who, event));
  const nodes = inputs.map(({ node }) => node);
  return lazyEvent(
    who,
    join<R>(who, inputs, (self) => {
      self.end = endOf(nodes) ?? nodes.find(({ end }) => end)?.end;
      if (nodes.length === 0 || !nodes.every(({ occurs }) => occurs)) return NONE;
      return f(...(nodes.map(({ value }) => value) as Values));
    }),
  );
}

/**
 * The occurrences of all of `events`. Where several are simultaneous the first in the list wins: `merge` keeps them
 * all. It ends when all have ended, and fails when one does.
 *
 *     first   -a---c-
 *     second  ---b-d-
 *     select  -a-b-c-
 */
export function select<E extends Input<unknown>>(events: Iterable<E>): Event<ValueOf<E>> {
  return ofAny("E.select", events as Iterable<Input<ValueOf<E>>>, firstOccurrence);
}

/** @hidden */
export function merge<A, B>(this: InputFirst<A>, f: (total: B, value: A) => B, initial: B, events: never): Event<B>;
/** `select`, but it occurs with `values.reduce(f, initial)`, where `values` are the occurrences of that step. */
export function merge<A, B>(f: (total: B, value: A) => B, initial: B, events: Iterable<Input<A>>): Event<B>;
export function merge<A, B>(f: (total: B, value: A) => B, initial: B, events: Iterable<Input<A>>): Event<B> {
  f = usersFunction("E.merge", f);
  return any("E.merge", events, (values) => values.reduce((total, value) => f(total, value), initial));
}

/** @hidden */
export function lift<R>(f: (...values: never[]) => R, ...inputs: [...unknown[], never]): Event<R>;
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
  ...events: [...EachInput<Values>]
): Event<R>;
export function lift<R>(f: unknown, ...events: unknown[]): Event<R> {
  return every("E.lift", f as (...values: unknown[]) => R, events as EachInput<unknown[]>);
}

/** @hidden */
export function l2<A, B, R>(this: InputFirst<A>, f: (a: A, b: B) => R, a: Input<unknown>, b: never): Event<R>;
/** `lift` for two events. */
export function l2<A, B, R>(f: (a: A, b: B) => R, a: Input<A>, b: Input<B>): Event<R>;
export function l2<A, B, R>(f: (a: A, b: B) => R, a: Input<A>, b: Input<B>): Event<R> {
  return every("E.l2", f, [a, b]);
}

/** @hidden */
export function l3<A, B, C, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C) => R,
  a: Input<unknown>,
  b: Input<unknown>,
  c: never,
): Event<R>;
/** `lift` for three events. */
export function l3<A, B, C, R>(f: (a: A, b: B, c: C) => R, a: Input<A>, b: Input<B>, c: Input<C>): Event<R>;
export function l3<A, B, C, R>(f: (a: A, b: B, c: C) => R, a: Input<A>, b: Input<B>, c: Input<C>): Event<R> {
  return every("E.l3", f, [a, b, c]);
}

/** @hidden */
export function l4<A, B, C, D, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C, d: D) => R,
  a: Input<unknown>,
  b: Input<unknown>,
  c: Input<unknown>,
  d: never,
): Event<R>;
/** `lift` for four events. */
export function l4<A, B, C, D, R>(
  f: (a: A, b: B, c: C, d: D) => R,
  a: Input<A>,
  b: Input<B>,
  c: Input<C>,
  d: Input<D>,
): Event<R>;
export function l4<A, B, C, D, R>(
  f: (a: A, b: B, c: C, d: D) => R,
  a: Input<A>,
  b: Input<B>,
  c: Input<C>,
  d: Input<D>,
): Event<R> {
  return every("E.l4", f, [a, b, c, d]);
}

/** @hidden */
export function l5<A, B, C, D, E, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C, d: D, e: E) => R,
  a: Input<unknown>,
  b: Input<unknown>,
  c: Input<unknown>,
  d: Input<unknown>,
  e: never,
): Event<R>;
/** `lift` for five events. */
export function l5<A, B, C, D, E, R>(
  f: (a: A, b: B, c: C, d: D, e: E) => R,
  a: Input<A>,
  b: Input<B>,
  c: Input<C>,
  d: Input<D>,
  e: Input<E>,
): Event<R>;
export function l5<A, B, C, D, E, R>(
  f: (a: A, b: B, c: C, d: D, e: E) => R,
  a: Input<A>,
  b: Input<B>,
  c: Input<C>,
  d: Input<D>,
  e: Input<E>,
): Event<R> {
  return every("E.l5", f, [a, b, c, d, e]);
}

/** @hidden */
export function l6<A, B, C, D, E, G, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C, d: D, e: E, g: G) => R,
  a: Input<unknown>,
  b: Input<unknown>,
  c: Input<unknown>,
  d: Input<unknown>,
  e: Input<unknown>,
  g: never,
): Event<R>;
/** `lift` for six events. */
export function l6<A, B, C, D, E, G, R>(
  f: (a: A, b: B, c: C, d: D, e: E, g: G) => R,
  a: Input<A>,
  b: Input<B>,
  c: Input<C>,
  d: Input<D>,
  e: Input<E>,
  g: Input<G>,
): Event<R>;
export function l6<A, B, C, D, E, G, R>(
  f: (a: A, b: B, c: C, d: D, e: E, g: G) => R,
  a: Input<A>,
  b: Input<B>,
  c: Input<C>,
  d: Input<D>,
  e: Input<E>,
  g: Input<G>,
): Event<R> {
  return every("E.l6", f, [a, b, c, d, e, g]);
}

/** `app(functions, event) = l2((f, v) => f(v), functions, event)`. */
export function app<A, B>(functions: Input<(value: A) => B>, event: Input<A>): Event<B> {
  return every("E.app", (f: (value: A) => B, value: A) => f(value), [functions, event]);
}

/** The node for `event`, less the occurrences that are simultaneous with `veto`. A `final` veto also ends it. */
export function unless<T>(who: string, veto: Input<unknown>, event: Input<T>, final = false): Node<T> {
  const inputs = [handleOf(who, veto), handleOf(who, event)] as const;
  const [{ node: vetoes }, { node: input }] = inputs;
  return join<T>(who, inputs, (self) => {
    self.end = vetoes.occurs && final ? COMPLETE : endOf([vetoes, input], [input]);
    return input.occurs && !vetoes.occurs ? input.value : NONE;
  });
}

/**
 * The occurrences of `event` at the steps where `veto` does not occur.
 *
 *     veto     ---x---
 *     event    -a-b-c-
 *     dismiss  -a---c-
 */
export function dismiss<T>(veto: Input<unknown>, event: Input<T>): Event<T>;
export function dismiss<T>(veto: Input<unknown>): Operator<T, T>;
export function dismiss<T>(veto: Input<unknown>, ...tail: Tail): Piped<T, T> {
  return operator({ who: "E.dismiss", other: veto }, tail, (event: Input<T>) =>
    lazyEvent("E.dismiss", unless("E.dismiss", veto, event)),
  );
}

/**
 * The occurrences of `event` before the next of `limit`, which ends it.
 *
 *     limit  ---x---
 *     event  -a-b-c-
 *     until  -a-|
 */
export function until<T>(limit: Input<unknown>, event: Input<T>): Event<T>;
export function until<T>(limit: Input<unknown>): Operator<T, T>;
export function until<T>(limit: Input<unknown>, ...tail: Tail): Piped<T, T> {
  return operator({ who: "E.until", isEager: true, other: limit }, tail, (event: Input<T>) =>
    eagerEvent("E.until", () => unless("E.until", limit, event, true)),
  );
}

export function switching<T>(who: string, first: Input<T>, events: Input<Input<T>>): Node<T> {
  const selector = handleOf(who, events);
  const outer = selector.node;
  const follow = (self: Join<T, Handle<T>>): Maybe<T> => {
    try {
      if (outer.occurs) self.state = handleOf(who, outer.value);
    } catch (error) {
      reportAfterStep(self.scope, error);
    }
    const inner = self.state.node;
    // The old one stays connected until the step is final, which may yet come back to it.
    if (!self.edges.some(({ source, index }) => index > 0 && source === inner))
      self.setInputs([selector, followed, self.state]);
    inner.pull();
    // What it has pulled may have stopped it.
    self.end ??= endOf([outer, inner]);
    return inner.occurs ? inner.value : NONE;
  };
  let followed = handleOf(who, first);
  const node = join(who, [selector, followed], follow, followed);
  node.onSettled = () => {
    if (node.edges.length < 3) return;
    node.setInputs([selector, node.state]);
    if (node.state !== followed) replayTo(node, node.edges.slice(1));
    followed = node.state;
  };
  return keep(node);
}

/**
 * Follows `first`, and then each event that `events` carries, from that very step. It ends when `events` and the one
 * that it follows have both ended.
 *
 *     first    -a-b-c-
 *     events   ---X---     X: -1-2-3-
 *     switch   -a-2-3-
 */
function switchTo<T>(first: Input<T>, events: Input<Input<T>>): Event<T> {
  return eagerEvent("E.switch", () => switching("E.switch", first, events));
}
export { switchTo as switch };
