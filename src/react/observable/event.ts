import type { Observable as RxObservable, Subscriber } from "rxjs";
import { Observable } from "rxjs/internal/Observable";
import { misuse } from "../../lwt/internal.js";
import { checkDepth, Node, source, type Kind, type Rule } from "../graph/node.js";
import { ambient, closeWhenCollected, own, Scope, type Owned } from "../graph/scope.js";
import { build } from "../graph/step.js";
import { isObservable, isSignalLike } from "../parts/signal.js";
import { observe, replayTo, shared } from "./foreign.js";
import { Inbox } from "./inbox.js";
import type { Input } from "./input.js";

/** Passes a `T` through functions, from left to right. */
export interface Pipe<T> {
  <A>(first: (input: T) => A): A;
  <A, B>(first: (input: T) => A, second: (input: A) => B): B;
  <A, B, C>(first: (input: T) => A, second: (input: A) => B, third: (input: B) => C): C;
  <A, B, C, D>(first: (input: T) => A, second: (input: A) => B, third: (input: B) => C, fourth: (input: C) => D): D;
  <A, B, C, D, E>(
    first: (input: T) => A,
    second: (input: A) => B,
    third: (input: B) => C,
    fourth: (input: C) => D,
    fifth: (input: D) => E,
  ): E;
  <A, B, C, D, E, F>(
    first: (input: T) => A,
    second: (input: A) => B,
    third: (input: B) => C,
    fourth: (input: C) => D,
    fifth: (input: D) => E,
    sixth: (input: E) => F,
  ): F;
  <A, B, C, D, E, F, G>(
    first: (input: T) => A,
    second: (input: A) => B,
    third: (input: B) => C,
    fourth: (input: C) => D,
    fifth: (input: D) => E,
    sixth: (input: E) => F,
    seventh: (input: F) => G,
  ): G;
  <A, B, C, D, E, F, G, H>(
    first: (input: T) => A,
    second: (input: A) => B,
    third: (input: B) => C,
    fourth: (input: C) => D,
    fifth: (input: D) => E,
    sixth: (input: E) => F,
    seventh: (input: F) => G,
    eighth: (input: G) => H,
  ): H;
  <A, B, C, D, E, F, G, H, I>(
    first: (input: T) => A,
    second: (input: A) => B,
    third: (input: B) => C,
    fourth: (input: C) => D,
    fifth: (input: D) => E,
    sixth: (input: E) => F,
    seventh: (input: F) => G,
    eighth: (input: G) => H,
    ninth: (input: H) => I,
  ): I;
}

/** Something that occurs at some steps, with a value. It is an RxJS Observable; subscribers are observers. */
export class Event<T> extends Observable<T> {
  /** RxJS's `pipe`. For up to nine operators its type keeps what the last one gives: an `Event`, a signal. */
  declare readonly pipe: Pipe<Event<T>> & RxObservable<T>["pipe"];
  /** @internal */
  readonly node: Node<T>;
  /** @internal What `E.stop` closes. */
  readonly parts: Owned;

  /** @internal */
  constructor(node: Node<T>, parts: Owned, onSubscribe?: (subscriber: Subscriber<T>) => void) {
    super(onSubscribe ?? ((subscriber) => new Scope(undefined).run(() => build(() => forward(node, subscriber)))));
    this.node = node;
    this.parts = parts;
  }

  /** Serves `for await`. Occurrences queue without bound from the start of the loop; leaving it stops the observing. */
  [Symbol.asyncIterator](): AsyncIterator<T, undefined> {
    return new Inbox(nodeOf("for await", this), Infinity, "fail").iterator();
  }
}

/** Observes `node` for `subscriber`, until that leaves. Only inside `build`. */
export function forward<T>(node: Node<T>, subscriber: Subscriber<T>): void {
  const observer = observe(
    node,
    (value) => subscriber.next(value),
    (end) => (end.failed ? subscriber.error(end.error) : subscriber.complete()),
  );
  subscriber.add(() => observer.close());
}

/** What a combinator gives when its input is left out: a function for `pipe`. */
export type Operator<A, B> = (event: RxObservable<A>) => Event<B>;

/** Neither occurs nor ends. */
export const never: Event<never> = /* @__PURE__ */ new Event(/* @__PURE__ */ source<never>(), { close() {} }, () => {});

/** The node of a caller's argument, which must be an Observable. */
export function nodeOf<T>(who: string, event: Input<T>): Node<T> {
  // One node for all would keep all its readers alive.
  if (event === never) return source();
  if (event instanceof Event) return (event as Event<T>).node;
  if (isObservable(event)) return shared(event as never);
  const mend = isSignalLike(event) ? "That is a signal: use S.changes, or the function of this name in S" : undefined;
  throw misuse(who, "an event (any Observable)", event, mend);
}

/** An event that needs no upkeep: it is evaluated only while something observes it. */
export function lazyEvent<T>(node: Node<T>): Event<T> {
  return new Event(node, own(node));
}

/** Makes `node` eager, until the ambient scope ends. Only inside `build`. */
export function keep<T, State>(node: Node<T, State>, onSettled?: () => void): Node<T, State> {
  replayTo(own(node).keep(onSettled));
  return node;
}

/** An event that keeps itself up to date. `make` gives its node, which it may `keep`, and whatever else that needs. */
export function eagerEvent<T>(make: () => Node<T>): Event<T> {
  const parts = new Scope(ambient.scope);
  const start = (): Node<T> => {
    const node = make();
    return node.isEager ? node : keep(node);
  };
  const inside = build(() => parts.run(start));
  const face = new Node<T>([], inside.depth);
  face.inside = inside.inside;
  return new Event(closeWhenCollected(face, parts), parts);
}

export function same<T>(value: T): T {
  return value;
}

/** A node with one input. `rule` sees each occurrence. */
export function link<A, B, State = undefined>(
  who: string,
  event: Input<A>,
  rule: Rule<A, B, State>,
  state?: State,
  kind?: Kind,
): Node<B, State> {
  const input = nodeOf(who, event);
  return new Node(input, checkDepth(who, input.depth + 1), rule, state, kind);
}

/** A node whose `rule` reads its inputs, and says when it ends. */
export function join<T, State = undefined>(
  who: string,
  inputs: readonly Node<unknown>[],
  rule: Rule<undefined, T, State>,
  state?: State,
): Node<T, State> {
  const depth = inputs.reduce((deepest, input) => Math.max(deepest, input.depth), 0);
  return new Node(inputs, checkDepth(who, depth + 1), rule, state);
}
