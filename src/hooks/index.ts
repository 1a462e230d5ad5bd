/**
 * Hooks for React 18 and 19, and for `preact/compat`. They start things only in effects, so StrictMode, an abandoned
 * render and a server leave nothing behind. They import `react`: with Preact, have your bundler resolve that to
 * `preact/compat`.
 *
 * A signal or event that is written inline, as in `useLimit(100, S.map(f, count))` or `useEvent(clicks.pipe(...), f)`,
 * is a new one at each render. The hook then starts afresh each time, so nothing is limited, and in development it
 * warns once. Make it outside the component, or in `useScope`. For a pure signal, `useMemo` will do too.
 *
 * Never call `S.limit`, `S.fold` or `scope` in a render or in `useMemo`: React may repeat a render or throw it away,
 * and nothing would end what it made.
 *
 * If a signal that a hook reads throws, as a Preact `computed` may, the nearest error boundary gets the error. An
 * `S.map` that has a value does not throw: it keeps that value and reports the error, so no boundary sees it.
 *
 * React's own `use` takes a thread, and hands its failure to the nearest error boundary. As with a promise, make the
 * thread outside the render. Unmounting does not cancel it.
 * @module lwt-ts/hooks
 */
export { useEvent } from "./event.js";
export { useDebounce, useLimit, type DebounceOptions } from "./paced.js";
export { useScope } from "./scope.js";
export { useThread } from "./thread.js";
export { useValue } from "./value.js";
export type { ValueOptions } from "./watch.js";
