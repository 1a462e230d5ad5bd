import { checkFunction, misuse } from "./errors.js";

/** Names one value in thread storage. Made by `Lwt.newKey`. */
export class Key<T> {
  declare protected readonly holds: (value: T) => T;
}

/** Never changed once made, so a waiter keeps the storage of its maker by keeping the pointer. */
export type Storage = ReadonlyMap<object, unknown> | undefined;

/** The context of the code that is running now. `scope` belongs to lwt-ts/react; a woken thread starts with none. */
export const current: { storage: Storage; scope: unknown } = { storage: undefined, scope: undefined };

/** A key for thread storage, with no value in any thread yet. */
export function newKey<T>(): Key<T> {
  return new Key();
}

/** The value of `key` in the running thread. */
export function get<T>(key: Key<T>): T | undefined {
  checkKey("Lwt.get", key);
  return current.storage?.get(key) as T | undefined;
}

/**
 * Calls `f` with `key` set to `value`. Callbacks and generators that `f` starts see the value whenever they run.
 * Code after an `await` does not.
 */
export function withValue<T, R>(key: Key<T>, value: NoInfer<T> | undefined, f: () => R): R {
  checkKey("Lwt.withValue", key);
  checkFunction("Lwt.withValue", f);
  return withStorage(new Map(current.storage).set(key, value), f);
}

export function withStorage<R>(storage: Storage, f: () => R): R {
  const outer = current.storage;
  current.storage = storage;
  try {
    return f();
  } finally {
    current.storage = outer;
  }
}

function checkKey(who: string, key: unknown): void {
  if (!(key instanceof Key)) throw misuse(who, "a key from Lwt.newKey()", key);
}
