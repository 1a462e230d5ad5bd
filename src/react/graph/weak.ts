import { attempt } from "../../lwt/internal.js";

export interface Reference<T> {
  deref(): T | undefined;
}

/** A weak reference to `target`, or on a host that has none, a strong one. */
export function weakly<T extends object>(target: T): Reference<T> {
  return attempt(() => new WeakRef(target)) ?? { deref: () => target };
}
