import type { ReadonlySignal } from "@preact/signals-core";
import { checkFunction } from "../../lwt/internal.js";
import { depthOf, lazySignal, type Options } from "../graph/signal.js";

/** Is `f(x, y)` whenever `a` is `x` and `b` is `y`. If both change in one step, `f` runs once, on both new values. */
export function l2<A, B, R>(
  f: (a: A, b: B) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  options?: Options<R>,
): ReadonlySignal<R> {
  checkFunction("S.l2", f);
  return lazySignal("S.l2", depthOf("S.l2", a, b), () => f(a.value, b.value), options);
}
