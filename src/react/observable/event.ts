import type { Observable as RxObservable, Subscriber } from "rxjs";
import { Observable } from "rxjs/internal/Observable";
import { isSignalLike, misuse } from "../../lwt/internal.js";
import { closeWhenCollected } from "../graph/collector.js";
import { noteMade } from "../graph/debug.js";
import { Derived } from "../graph/derived.js";
import { Join, type JoinRule } from "../graph/join.js";
import { Link, type LinkAction } from "../graph/link.js";
import { checkDepth, type Handle, type Node } from "../graph/node.js";
import { build } from "../graph/phase.js";
import { ambient, own, Scope, type Owned } from "../graph/scope.js";
import { Source } from "../graph/source.js";
import { isObservable } from "../signal/check.js";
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
    super(onSubscribe ?? ((subscriber) => new Scope(undefined).run(() => build(() => forward(this, subscriber)))));
    this.node = node;
    this.parts = parts;
  }

  /** Serves `for await`. Occurrences queue without bound from the start of the loop; leaving it stops the observing. */
  [Symbol.asyncIterator](): AsyncIterator<T, undefined> {
    return new Inbox("E.toStream", handleOf("for await", this), Infinity, "fail").iterator();
  }
}

/** Observes `event` for `subscriber`, until that leaves. Only inside `build`. */
export function forward<T>(
  event: Handle<T>,
  subscriber: Subscriber<T>,
  deliver = (value: T) => subscriber.next(value),
): void {
  const observer = observe(event, deliver, (end) => (end.failed ? subscriber.error(end.error) : subscriber.complete()));
  // No scope owns it, but it may lead back into that of its event, whose flush must then get through.
  observer.scope = event.node.scope;
  subscriber.add(() => observer.close());
}

/** What a combinator gives when its input is left out: a function for `pipe`. */
export type Operator<A, B> = (event: RxObservable<A>) => Event<B>;

/** Neither occurs nor ends. */
export const never: Event<never> = /* @__PURE__ */ new Event(
  /* @__PURE__ */ new Source<never>(undefined),
  { close() {} },
  () => {},
);

/** What to hold of a caller's argument, which must be an Observable. */
export function handleOf<T>(who: string, event: Input<T>): Handle<T> {
  // One node for all would keep all its readers alive.
  if (event === never) return { node: new Source(undefined) };
  if (event instanceof Event) return event as Event<T>;
  if (isObservable(event)) return shared(event as never);
  const mend = isSignalLike(event) ? "That is a signal: use S.changes, or the function of this name in S" : undefined;
  throw misuse(who, "an event (any Observable)", event, mend);
}

/** An event that needs no upkeep: it is evaluated only while something observes it. */
export function lazyEvent<T>(who: string, node: Node<T>): Event<T> {
  return new Event(node, noteMade(who, node));
}

/** Makes `node` eager, until the ambient scope ends. Only inside `build`. */
export function keep<N extends Node>(node: N): N {
  own(node).keep();
  if (node instanceof Derived) replayTo(node);
  return node;
}

/** An event that keeps itself up to date. `make` gives its node, which it may `keep`, and whatever else that needs. */
export function eagerEvent<T>(who: string, make: () => Node<T>, Parts = Scope): Event<T> {
  const parts = noteMade(who, new Parts(ambient.scope));
  const start = (): Node<T> => {
    const node = make();
    return node.isEager ? node : keep(node);
  };
  const node = build(() => parts.run(start));
  return closeWhenCollected(new Event(node, parts), parts);
}

/** A node with one input. `action` sees each occurrence. */
export function link<A, B, State = undefined>(
  who: string,
  event: Input<A>,
  action: LinkAction<A, B, State>,
  state?: State,
): Link<A, B, State> {
  const input = handleOf(who, event);
  return new Link(input, checkDepth(who, input.node.depth + 1), action, state as State);
}

/** A node whose `rule` reads its inputs, and says when it ends. */
export function join<T, State = undefined>(
  who: string,
  inputs: readonly Handle[],
  rule: JoinRule<T, State>,
  state?: State,
): Join<T, State> {
  const depth = inputs.reduce((deepest, { node }) => Math.max(deepest, node.depth), 0);
  return new Join(inputs, checkDepth(who, depth + 1), rule, state as State);
}
