// How combinators tell signals from events, and check them.
import { Signal, type ReadonlySignal } from "@preact/signals-core";
import { checkFunction, isSignalLike, misuse } from "../../lwt/internal.js";
import type { Equality } from "../graph/values.js";

/** The options of every function that makes a signal. */
export interface Options<T> {
  /**
   * When it says yes, the signal keeps its previous value. By default `Object.is`. A value that is `===` is never a
   * change.
   */
  readonly eq?: Equality<T>;
}

/** The method by which `value` offers an Observable. Its key is a string unless something has defined the symbol. */
export function interopOf(value: unknown): (() => unknown) | undefined {
  const holder = value as Record<PropertyKey, unknown> | undefined;
  const method = holder?.[(Symbol as { observable?: symbol }).observable ?? "@@observable"] ?? holder?.["@@observable"];
  return typeof method === "function" ? (method as () => unknown) : undefined;
}

export function isObservable(value: unknown): boolean {
  const canSubscribe = typeof (value as { subscribe?: unknown } | undefined)?.subscribe === "function";
  return (canSubscribe || interopOf(value) !== undefined) && !isSignalLike(value);
}

export function checkSignal<T>(who: string, signal: ReadonlySignal<T>): ReadonlySignal<T> {
  if (signal instanceof Signal) return signal;
  let mend;
  if (isSignalLike(signal))
    mend =
      "It comes from a second copy of @preact/signals-core, whose changes ours cannot see. " +
      "Install one version, and load it with import, as lwt-ts does, not with require";
  else if (isObservable(signal)) mend = "That is an event: use S.hold, or the function of this name in E";
  throw misuse(who, "a Preact signal", signal, mend);
}

export function equalityOf<T>(who: string, options: Options<T> | undefined): Equality<T> {
  if (options !== undefined && (typeof options !== "object" || isSignalLike(options)))
    throw misuse(who, "options such as { eq }", options);
  if ((options?.eq ?? Object.is) === Object.is) return Object.is;
  checkFunction(`${who} (eq)`, options!.eq);
  return options!.eq!;
}
