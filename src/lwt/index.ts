/**
 * Cancelable cooperative threads. No dependencies; runs anywhere.
 * @module lwt-ts
 */
export * as Lwt from "./lwt.js";
export * as Clock from "./time/clock.js";
export type { Awaitable, Thread } from "./core/thread.js";
