import type { Thread } from "./thread.js";

/** What the core tells debug mode (debug.ts). Off, each of these costs one test of `tracer`. */
export interface Tracer {
  made(thread: Thread<unknown>): void;
  /** `thread` has finished, or has been merged into another. */
  gone(thread: Thread<unknown>): void;
  failing(thread: Thread<unknown>, error: unknown): void;
  /** A `yield*` is about to throw `error`. */
  throwing(error: unknown): void;
  /** `error` has been handed to users' code. */
  seen(error: unknown): void;
  /** Where users' code has called into the library. */
  place(): string;
}

export let tracer: Tracer | undefined;

export function setTracer(next: Tracer | undefined): void {
  tracer = next;
}
