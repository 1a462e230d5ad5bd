/**
 * Events (RxJS Observables) and signals (Preact's), with simultaneous steps and a bridge to threads. It needs two
 * peers: `npm install rxjs @preact/signals-core`. Any Preact signal and any Observable can go in, and what comes out
 * works in `computed`, `effect`, JSX and `pipe`.
 *
 * A **combinator** makes an event or a signal from others, and each of those is a **node** of the graph. Leave out the
 * input of a combinator that has one, and it gives an operator: `clicks.pipe(E.limit(gate), map(f))`.
 *
 * ## Steps
 *
 * Time is a sequence of steps. Each `send` or `set` is one, and `step` makes several simultaneous. Nothing ever sees a
 * half-updated graph.
 *
 * - A `send` in a Preact `batch` or `effect` is a whole step, after the writes before it. A `set` there merges with the
 *   other writes, as Preact's own do.
 * - A `send` or `set` in an observer is a step at once. Its observers run after those that are waiting.
 * - A `send` or `set` in a combinator's function is the next step. A write to `.value` there shows at once, to effects
 *   too, so use `set`.
 * - A combinator's function that reads a signal gets this step's value. If that signal depends on the function itself,
 *   it gets the last step's.
 * - A signal that ends a step as it began has not changed, even if it was read in between: nothing switches, restarts
 *   or is told.
 *
 * ## Observers
 *
 * Observers are notifiers, RxJS subscribers, and threads that `E.next` or `S.waitFor` wakes. They run after the step,
 * untracked, in the order they were made, and all see the steps in the same order. The gates of limits start before any
 * observer or Preact `effect` sees what came through them.
 *
 * What observers see does not depend on who starts a step (`send`, `set`, `step`, a write to `.value`, a `Subject`) or
 * where. The exceptions are the merging above, and two cases where Preact cannot tell us what is going on:
 *
 * - An observer runs inside Preact's batch if it was woken by a write to `.value`, or by anything in a `batch` or
 *   `effect`. There Preact ignores a further `batch`, so each `set` is a step, and writes to `.value` merge until the
 *   observer returns. `step` means the same everywhere: use it in observers.
 * - An `effect` that reads only pure signals may run before the step that woke it has closed. What it writes then
 *   merges with that step, as it would for a later effect.
 *
 * ## Lifetimes
 *
 * - A **pure** node (`map`, `l2`, `select`...) is lazy. It computes only when read or observed, and needs no disposal.
 * - A **stateful** node has a memory or threads (`hold`, `fold`, `limit`, `map_s`, `S.filter`, `S.fmap`, `S.on`,
 *   `trace`...). It is eager, and misses nothing, until it is stopped, its scope ends, or nothing can reach it.
 * - Observers, and `keep`, live until they are disabled, whether or not you keep the handle.
 *
 * The collector releases a stateful node that is out of reach, so put effects that must happen in observers, or `keep`
 * the node. While its source lives, the collector cannot release a node that one of the graph's own functions captures,
 * as any closure in the same block may. `scope` always can. A graph that nothing can reach or write to is freed whole,
 * observers included.
 *
 * ## Failures
 *
 * A throw from a combinator's function or a notifier, and the failure of a gate or a spawned thread, have no caller to
 * go to. They are **reported**, once: to the `onError` of the nearest scope that the thing was made in, or by a
 * callback of, whoever set it off. With no such scope they go to the hook (`Lwt.setAsyncExceptionHook`), which by
 * default ends the process.
 *
 * When a combinator's function throws, an event skips that occurrence, and a signal keeps its value. When its thread
 * fails, that is reported too, and the other calls go on. The throw of a signal that has no value yet is not reported,
 * but goes to the reader.
 *
 * ## Limits
 *
 * - There may be 1,000 derived nodes in a row. Making the next throws `InvalidArgument`.
 * - Feedback may take 100,000 rounds, or 2,000,000 callbacks after the eighth round. Past that, the `send` or `set`
 *   throws, and the values that observers had yet to hear are dropped.
 * - Feedback through a Preact `effect` has Preact's own limit of 100 rounds, and ends in its "Cycle detected".
 * - There must be one copy of `@preact/signals-core`, and `require` loads a second. A signal from another copy is
 *   refused, with the cause.
 *
 * If a second copy has been required by the time that this entry makes its first signal, Node prints the warning
 * `LWT_SECOND_PREACT`, once. A copy that is required later, or is inside a bundle, goes unseen. If the copy belongs to
 * a dependency that never meets your signals, run Node with `--disable-warning=LWT_SECOND_PREACT`.
 *
 * ## Gates on Cloudflare Workers
 *
 * There a timer is dropped when the request that set it ends. A limit, debounce or batch at module level is open while
 * the module loads. Later, a request that feeds it takes over its gate, and opens one that is overdue. What is held
 * back when a request ends comes out only when another feeds the same limit, unless you keep the request alive with
 * `ctx.waitUntil(Lwt.sleep(ms).then())`.
 *
 * ## Async context
 *
 * A notifier runs in the `AsyncLocalStorage` context in which it was made, whoever sends. The function
 * of a pure combinator, such as `E.map`, has no context of its own.
 *
 * ## Contents
 * @module lwt-ts/react
 */
/// <reference lib="esnext.disposable" preserve="true" />
/**
 * Events. An event has a value only when it occurs, and is an RxJS Observable. A function whose name ends in `_s` runs
 * its threads in turn, and one in `_p` runs them at once.
 *
 * ### Foreign Observables
 *
 * An input may be an Observable that is not ours: RxJS's, the platform's, or anything with their `subscribe` or with
 * `Symbol.observable`. TypeScript cannot see that symbol, so there wrap a source that has nothing else in RxJS's
 * `from`.
 *
 * As the source of a `pipe` that is subscribed to, as in `source.pipe(E.fold(f, 0)).subscribe(...)`, it is treated as
 * by RxJS's own operators. Each subscriber has a subscription and a state of its own, gets replayed and synchronous
 * values before `subscribe` returns, and stops the source by leaving.
 *
 * As the input of a combinator, as in `E.fold(f, 0, source)` or `S.hold(0, source)`, it is shared, so that two paths
 * from it that meet again (a diamond) are simultaneous. It is subscribed once, when first needed, and left when no
 * longer needed.
 *
 * - Its completion or error travels down: streams end or fail, `E.next` fails, and a signal keeps its value and reports
 *   the error.
 * - A node that joins a shared source late gets its present value, if it replays one. That is so for a subject that
 *   replays, and for any source that emitted while being subscribed. A `shareReplay` whose first value came later
 *   cannot be told from a cold source without starting that again: `S.hold` it once.
 * - `E.next` waits for a later value of a source that something else needs. Otherwise it subscribes anew for each wait,
 *   so a loop on `of(1, 2)` gets 1 for ever: use `E.toStream` or `for await`.
 * - `E.dismiss` and `E.until` share their input in a `pipe` too, if their other event comes from the same source.
 * - An event comes back in a later step from an RxJS operator, or from a stateful one of ours in a foreign `pipe`. Keep
 *   a diamond among our combinators.
 * - Inside a `step` or a combinator's function, what a source emits while being subscribed waits for later steps, so
 *   leaving cannot stop it early.
 */
export * as E from "./e.js";
/**
 * Signals. A signal has a value at all times. It is a Preact signal, and a Svelte store as it stands. `map_s` and its
 * kin give a thread of a signal, since a signal cannot be without a value.
 *
 * Every function that makes a signal takes `{ eq }`, which says what counts as a change. A value that is changed in
 * place is not a change, whatever `eq` says: give a new object.
 *
 * A `computed` that gives a fresh object each time counts as changed whenever Preact runs it again. So does a function
 * of ours that reads further signals, or that only an `effect` watches: give those `{ eq }`.
 */
export * as S from "./s.js";
export type { Gate } from "./pacing/gate.js";
export type { Notifier, NotifyOptions } from "./notifier.js";
export { step } from "./graph/phase.js";
export type { TraceOptions } from "./trace.js";
export { animationFrame } from "./frame.js";
export { inspect, type Inspected } from "./inspect.js";
export { scope, type Scoped, type ScopeOptions } from "./scope.js";
export { spawn } from "./spawn.js";
