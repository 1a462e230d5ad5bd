// What we know of the signals that we have made.
import type { Signal } from "@preact/signals-core";
import type { Owned } from "./scope.js";
import { warnOfSecondPreact } from "./second-copy.js";

export interface About {
  readonly depth: number;
  /** What `S.stop` closes. */
  readonly parts: Owned & { readonly closed?: boolean };
  /** Whether reading it computes nothing. */
  readonly holdsValue: boolean;
  /** What it is the face of. */
  readonly inside?: object;
  /** The counters of the stores that it is derived from: see one-read.ts. */
  readonly stores?: readonly Signal<number>[] | undefined;
}

const known = /* @__PURE__ */ new WeakMap<object, About>();

export function register<T extends object>(signal: T, about: About): T {
  warnOfSecondPreact();
  known.set(signal, about);
  return signal;
}

export function aboutOf(signal: object): About | undefined {
  return known.get(signal);
}
