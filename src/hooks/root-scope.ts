import { withOwner } from "../lwt/internal.js";
import { scope, type Scoped, type ScopeOptions } from "../react/index.js";

/** `scope`, but no part of one that happens to be running when React calls an effect. */
export function rootScope<T>(make: () => T, options?: ScopeOptions): Scoped<T> {
  return withOwner(undefined, () => scope(make, options));
}
