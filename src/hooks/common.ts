import { useEffect, useInsertionEffect, useLayoutEffect, useRef } from "react";
import { misuse } from "../lwt/internal.js";

/** The value of the last render that was committed. */
export function useLatest<T>(value: T): { readonly current: T } {
  const latest = useRef(value);
  useInsertionEffect(() => void (latest.current = value));
  return latest;
}

/** `useLayoutEffect`, which React 18 warns of on a server. No effect runs there, so any will do. */
export function useEarlyEffect(effect: () => void | (() => void), deps: readonly unknown[]): void {
  const isServer = !("window" in globalThis || "document" in globalThis);
  (isServer ? useEffect : useLayoutEffect)(effect, deps);
}

/** Without them, React would start everything again at each render. */
export function checkDeps(who: string, deps: readonly unknown[]): void {
  if (!Array.isArray(deps)) throw misuse(who, "an array of dependencies", deps);
}

declare const process: { readonly env: { readonly NODE_ENV?: string } };

/** A source that is new in this many commits in a row is taken to be made by the render. */
const MAX_NEW_IN_A_ROW = 10;
const warned = /* @__PURE__ */ new Set<string>();

/** Says once, in development, if `source` is a new signal or event at every render. */
export function useSteadySource(who: string, source: object): void {
  const seen = useRef({ source, newInARow: 0 }).current;
  useInsertionEffect(() => {
    seen.newInARow = source === seen.source ? 0 : seen.newInARow + 1;
    seen.source = source;
    if (seen.newInARow === MAX_NEW_IN_A_ROW) warnOfNewSource(who);
  });
}

function warnOfNewSource(who: string): void {
  try {
    // Bundlers replace this very expression, and then drop the rest.
    if (process.env.NODE_ENV === "production" || warned.has(who)) return;
    warned.add(who);
    console.warn(
      `lwt-ts: ${who} is given a new signal or event at every render, so it starts afresh each time, and limits nothing. ` +
        "Make it outside the component, or in useScope",
    );
  } catch {
    // With no `process`, nothing says that this is development.
  }
}
