// What travels through the graph: values, their absence, and ends.

/** What a rule gives for a step in which its event does not occur. */
export const NONE: unique symbol = Symbol("no occurrence");
export type Maybe<T> = T | typeof NONE;

export function orNone<T>(value: T | undefined): Maybe<T> {
  return value === undefined ? NONE : value;
}

/** Tests the type first: V8 compares a value of unknown type with a symbol by a call. */
export const isNone = (value: unknown): value is typeof NONE => typeof value === "symbol" && value === NONE;

export function same<T>(value: T): T {
  return value;
}

/** Whether a new value counts as no change. */
export type Equality<T> = (previous: T, next: T) => boolean;

/** How an event ended. */
export type End = { readonly failed: false } | { readonly failed: true; readonly error: unknown };
export const COMPLETE: End = { failed: false };
