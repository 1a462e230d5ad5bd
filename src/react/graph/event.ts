import type { Observable as RxObservable } from "rxjs";
// The same class as the package's main export, which takes ten times as long to load.
import { Observable } from "rxjs/internal/Observable";
import { misuse } from "../../lwt/internal.js";
import { foreignSource } from "./foreign.js";
import { iterator } from "./iterator.js";
import { checkDepth, Join, Link, type JoinRules, type Maybe, type Node, type Self } from "./node.js";
import { ambient, closeWhenCollected, own, Scope, type Owned } from "./scope.js";
import { build } from "./step.js";
import { EventObserver, Keeper } from "./watcher.js";

/** Passes a `T` through functions, from left to right. */
export interface Pipe<T> {
  <A>(first: (input: T) => A): A;
  <A, B>(first: (input: T) => A, second: (input: A) => B): B;
  <A, B, C>(first: (input: T) => A, second: (input: A) => B, third: (input: B) => C): C;
  <A, B, C, D>(first: (input: T) => A, second: (input: A) => B, third: (input: B) => C, fourth: (input: C) => D): D;
}

/** Something that occurs at some steps, with a value. It is an RxJS Observable; subscribers are observers. */
export class Event<T> extends Observable<T> {
  /** RxJS's `pipe`. For up to four operators its type keeps what the last one gives: an `Event`, a signal. */
  declare readonly pipe: Pipe<Event<T>> & RxObservable<T>["pipe"];
  /** @internal */
  readonly node: Node<T>;
  /** @internal What `E.stop` closes. */
  readonly parts: Owned;

  /** @internal */
  constructor(node: Node<T>, parts: Owned) {
    super((subscriber) => {
      const observer = unowned(
        () =>
          new EventObserver(
            node,
            (value) => subscriber.next(value),
            (end) => (end.failed ? subscriber.error(end.error) : subscriber.complete()),
          ),
      );
      return () => observer.close();
    });
    this.node = node;
    this.parts = parts;
  }

  /** Serves `for await`. Occurrences queue without bound from the start of the loop; leaving it stops the observing. */
  [Symbol.asyncIterator](): AsyncIterator<T, undefined> {
    return iterator(this.node);
  }
}

/** `build`, for something whose lifetime is not the ambient scope's business. */
export function unowned<T>(make: () => T): T {
  return new Scope(undefined).run(() => build(make));
}

/** What a combinator gives when its input is left out: a function for `pipe`. */
export type Operator<A, B> = (event: RxObservable<A>) => Event<B>;

export function isSignalLike(value: unknown): boolean {
  return (value as { brand?: unknown } | undefined)?.brand === Symbol.for("preact-signals");
}

export function isObservable(value: unknown): boolean {
  return typeof (value as RxObservable<unknown> | undefined)?.subscribe === "function" && !isSignalLike(value);
}

/** The node of a caller's argument, which must be an Observable. */
export function nodeOf<T>(who: string, event: RxObservable<T>): Node<T> {
  if (event instanceof Event) return (event as Event<T>).node;
  if (isObservable(event)) return foreignSource(event);
  const mend = isSignalLike(event) ? "That is a signal: use S.changes, or the function of this name in S" : undefined;
  throw misuse(who, "an event (any Observable)", event, mend);
}

/** An event that needs no upkeep: it is evaluated only while something observes it. */
export function lazyEvent<T>(node: Node<T>): Event<T> {
  return new Event(node, own(node));
}

/** An event that keeps itself up to date. `make` gives its node, and starts whatever else that needs. */
export function eagerEvent<T>(make: () => Node<T>): Event<T> {
  const parts = new Scope(ambient.scope);
  return faceOf(
    build(() => parts.run(() => keep(own(make())))),
    parts,
  );
}

function keep<T>(node: Node<T>): Node<T> {
  new Keeper(() => {
    node.poll();
    if (node.end) node.finish();
    return node.end && "ended";
  }).start(node, true);
  return node;
}

export function same<T>(value: T): T {
  return value;
}

function faceOf<T>(node: Node<T>, parts: Scope): Event<T> {
  const face = new Link<T, T>(node, node.depth, same, undefined);
  face.isCold = false;
  return new Event(closeWhenCollected(face, parts), parts);
}

/** A node with one input. `rule` sees each occurrence. */
export function link<A, B, State = undefined>(
  who: string,
  event: RxObservable<A>,
  rule: (value: A, self: Self<State>) => Maybe<B>,
  state?: State,
): Node<B> {
  const input = nodeOf(who, event);
  return new Link(input, checkDepth(who, input.depth + 1), rule, state as State);
}

/** A node with several inputs, or with signals `depth` deep among them. */
export function join<T, State>(
  who: string,
  inputs: readonly Node<unknown>[],
  rules: JoinRules<T, State>,
  depth = 0,
): Node<T> {
  for (const input of inputs) depth = Math.max(depth, input.depth);
  return new Join(inputs, checkDepth(who, depth + 1), rules);
}
