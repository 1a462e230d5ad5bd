import type { ReadonlySignal } from "@preact/signals-core";
import type { Observable as RxObservable } from "rxjs";
import { Observable } from "rxjs/internal/Observable";
import { fromHere, noteMade } from "../graph/debug.js";
import { follow } from "../graph/observer.js";
import { Scope } from "../graph/scope.js";
import { stop } from "../graph/stop.js";
import { checkSignal } from "./check.js";

/**
 * An RxJS Observable that gives each subscriber the present value of `signal`, and then each new one: for Angular's
 * `toSignal` and `async`, and for `combineLatest`. It never ends. Subscribers are observers.
 *
 *     signal        a--b---c-
 *     subscribe     -^
 *     toObservable  -a-b---c-
 */
export function toObservable<T>(signal: ReadonlySignal<T>): RxObservable<T> {
  checkSignal("S.toObservable", signal);
  const makeParts = fromHere(() => noteMade("S.toObservable", new Scope(undefined)));
  return new Observable<T>((subscriber) => {
    const parts = makeParts();
    subscriber.add(() => stop(parts));
    parts.run(() => follow(signal, (value) => subscriber.next(value)));
  });
}
