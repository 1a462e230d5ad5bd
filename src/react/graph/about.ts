// What we know of the signals that we have made.
import type { Signal } from "@preact/signals-core";
import { noteOf, setNote } from "./preact.js";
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

export function register<T extends object>(signal: T, about: About): T {
  warnOfSecondPreact();
  setNote(signal, about);
  return signal;
}

export function aboutOf(signal: object): About | undefined {
  return noteOf(signal) as About | undefined;
}
