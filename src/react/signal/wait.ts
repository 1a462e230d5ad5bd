import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt, type Thread } from "../../lwt/index.js";
import { reject, resolve, type InputFirst } from "../../lwt/internal.js";
import { noteMade, usersFunction } from "../graph/debug.js";
import { follow } from "../graph/observer.js";
import { ambient, Scope } from "../graph/scope.js";
import { ownedTask } from "../threads/cancel.js";
import { checkSignal } from "./check.js";

/** @hidden */
export function waitFor<A>(this: InputFirst<A>, test: (value: A) => boolean, signal: never): Thread<A>;
/**
 * A thread that returns the first value of `signal` for which `test` holds, starting with the present one. It fails if
 * `test` throws. Canceling it stops the watching.
 */
export function waitFor<A, B extends A>(test: (value: A) => value is B, signal: ReadonlySignal<A>): Thread<B>;
export function waitFor<A>(test: (value: A) => boolean, signal: ReadonlySignal<A>): Thread<A>;
export function waitFor<A>(test: (value: A) => boolean, signal: ReadonlySignal<A>): Thread<A> {
  test = usersFunction("S.waitFor", test);
  checkSignal("S.waitFor", signal);
  const parts = noteMade("S.waitFor", new Scope(ambient.scope));
  parts.pin();
  return parts.run(() => {
    const thread = ownedTask<A>();
    Lwt.onTermination(thread, () => parts.close("stopped"));
    follow(signal, (value) => {
      try {
        if (test(value)) resolve(thread, value);
      } catch (error) {
        reject(thread, error);
      }
    });
    return thread;
  });
}
