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
const MAX_NEW_IN_A_ROW = 20;
const warned = /* @__PURE__ */ new Set<string>();

/**
 * Says once, in development, if `source` is new at every render. A prop may well be, so for that only the renders count
 * that have a new `output` too: those that the hook itself has caused.
 */
export function useSteadySource(who: string, source: unknown, output: unknown = source): void {
  try {
    // Bundlers replace this very expression, and then drop the rest.
    if (process.env.NODE_ENV !== "production") useSourceCheck(who, source, output);
  } catch {
    // With no `process`, nothing says that this is development.
  }
}

function useSourceCheck(who: string, source: unknown, output: unknown): void {
  const seen = useRef({ source, output, newInARow: 0 }).current;
  useInsertionEffect(() => {
    if (source === seen.source) seen.newInARow = 0;
    else if (output !== seen.output) seen.newInARow++;
    Object.assign(seen, { source, output });
    if (seen.newInARow < MAX_NEW_IN_A_ROW || warned.has(who)) return;
    warned.add(who);
    console.warn(
      `lwt-ts: ${who} is given a new signal, event or object at every render. If that is made in the render, the hook ` +
        "starts afresh each time, and no limit in it holds. Make it outside the component, or in useScope or useMemo",
    );
  });
}
