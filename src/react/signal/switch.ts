import { untracked, type ReadonlySignal } from "@preact/signals-core";
import { checkFunction } from "../../lwt/internal.js";
import { pipeable, type Tail } from "../graph/pipeable.js";
import { ambient, Scope } from "../graph/scope.js";
import { checkSignal, depthOf, eagerSignal, lazySignal, type Operator, type Options } from "../graph/signal.js";
import { depend } from "../graph/tree.js";
import { Keeper } from "../graph/watcher.js";
import type { Piped } from "./transform.js";

export function flatten<T>(
  who: string,
  signals: ReadonlySignal<ReadonlySignal<T>>,
  options?: Options<T>,
): ReadonlySignal<T> {
  return lazySignal(who, depthOf(who, signals), () => checkSignal(who, signals.value).value, options);
}

/** Is whichever signal `signals` holds, from the very step that it changes: `switch(ss).value = ss.value.value`. */
function switchTo<T>(signals: ReadonlySignal<ReadonlySignal<T>>, options?: Options<T>): ReadonlySignal<T>;
function switchTo<T>(options?: Options<T>): Operator<ReadonlySignal<T>, T>;
function switchTo<T>(...tail: Tail): Piped<ReadonlySignal<T>, T> {
  return pipeable(tail, (signals: ReadonlySignal<ReadonlySignal<T>>, options?: Options<T>) =>
    flatten("S.switch", signals, options),
  );
}
export { switchTo as switch };

/**
 * `bind(s, f) = switch(map(f, s))`, with `f` in a scope of its own: all that one call makes, notifiers too, ends at the
 * next, and does not see the step that ends it. If `f` throws, that is reported and the previous signal stays.
 */
export function bind<A, B>(
  signal: ReadonlySignal<A>,
  f: (value: A) => ReadonlySignal<B>,
  options?: Options<B>,
): ReadonlySignal<B> {
  checkFunction("S.bind", f);
  return eagerSignal("S.bind", depthOf("S.bind", signal), () => {
    const parts = ambient.scope;
    let panel: Scope | undefined;
    const selector: ReadonlySignal<ReadonlySignal<B>> = lazySignal("S.bind", 0, () => {
      const { value } = signal;
      return untracked(() => {
        // The new one first, so that an Observable which both need stays subscribed.
        const next = new Scope(parts, selector);
        const inner = next.run(() => checkSignal("S.bind (the function's result)", f(value)));
        panel?.close("switched");
        panel = next;
        return inner;
      });
    });
    new Keeper(() => void depend(selector)).start();
    return flatten("S.bind", selector, options);
  });
}
