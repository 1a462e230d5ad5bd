/**
 * Hooks for React 18 and 19, and for `preact/compat`. They start things only in effects, so StrictMode, an abandoned
 * render and a server leave nothing behind.
 * @module lwt-ts/hooks
 */
export { useEvent } from "./event.js";
export { useDebounce, useLimit, type DebounceOptions } from "./paced.js";
export { useScope } from "./scope.js";
export { useThread } from "./thread.js";
export { useValue } from "./value.js";
export type { ValueOptions } from "./watch.js";
