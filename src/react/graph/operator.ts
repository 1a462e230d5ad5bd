import type { Observable } from "rxjs";
import { Event, isObservable, lazyEvent, unowned, type Operator } from "./event.js";
import { Foreign } from "./foreign.js";
import { pipeable, type Tail } from "./pipeable.js";

/**
 * `pipeable`, for a combinator that is eager. In the pipe of a foreign Observable it keeps RxJS's habits instead: it is
 * made at the first subscription, so that subscribers see what a cold source emits at once, and stopped after the last.
 */
export function eagerPipeable<A, B, Options>(
  tail: Tail,
  combinator: (event: Observable<A>, options?: Options) => Event<B>,
): Event<B> | Operator<A, B> {
  const result = pipeable(tail, combinator);
  if (result instanceof Event) return result;
  return (event) => (isCold(event) ? onDemand(() => result(event)) : result(event));
}

function isCold(event: unknown): boolean {
  return event instanceof Event ? event.node.isCold : isObservable(event);
}

function onDemand<T>(make: () => Event<T>): Event<T> {
  return lazyEvent(
    new Foreign<T>({
      subscribe(observer) {
        const event = unowned(make);
        const subscription = event.subscribe(observer);
        subscription.add(() => event.parts.close("stopped"));
        return subscription;
      },
    }),
  );
}
