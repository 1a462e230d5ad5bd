/**
 * Cancelable cooperative threads. No dependencies; runs anywhere.
 * @module lwt-ts
 */
/// <reference lib="esnext.disposable" preserve="true" />
// For its effect alone. A bare import would make esbuild warn when it drops it.
export {} from "./environment.js";

/**
 * Maps, filters and folds over any iterable, with functions that give threads or promises. Those that end in `_s` make
 * one call at a time. Those that end in `_p` make their calls together, or at most `{ concurrency }` at once.
 */
export * as List from "./list.js";

/**
 * Makes, combines and cancels threads. Threads are eager: the function that gives one has already started it.
 *
 * **Callbacks.** A callback that throws gives a failed thread, so that there is one rule whatever the timing. Wherever
 * a callback gives a thread it may give a promise, so `async` functions work. Where a failure is said to go to "the
 * hook", that is the function of `setAsyncExceptionHook`.
 *
 * **Order.** A thread wakes its waiters at once, with no microtask between, in the order they came. When an outermost
 * `wakeup` or `cancel` returns, all that it enabled has run.
 *
 * **Stack and memory.** Chains, loops and cancellation take constant stack, and an endless loop takes constant memory.
 * The price is that once callbacks on finished threads, or wake-ups, are 100 deep inside one another, the next is put
 * off until the stack has unwound. It still runs before the outermost call returns.
 *
 * **Context.** Code that waits goes on in the context in which it began to wait, whoever wakes it. A function that is
 * installed to be called later, such as a hook of a switch, runs in the context that installed it. No context reaches a
 * worker. A context has three parts:
 *
 * - Thread storage, which `withValue` sets. It does not cross an `await`.
 * - The stores of Node's `AsyncLocalStorage`, such as OpenTelemetry's span, which its own `run` sets. They cross an
 *   `await`.
 * - The zone, where zone.js is loaded, which `zone.run` sets. Whether it crosses an `await` is up to zone.js.
 */
export * as Lwt from "./lwt.js";

/**
 * Lazy sequences that are consumed as they are read. A source is asked for an item only when a reader wants one, so a
 * slow reader slows the source. A function that ends in `_s` takes a callback that gives a thread or a promise.
 *
 * Any value can be an item, `undefined` too. Reads that wait together each get an item of their own, so that workers
 * can share a stream. A read takes its items only at the moment that it returns, so racing it against a timer loses
 * nothing.
 *
 * The function of a lazy stream, such as that of `map`, runs in the context of a read.
 */
export * as Stream from "./stream.js";

/**
 * The clock that sleeps, timeouts, throttles and timers go by. Durations are milliseconds. A sleep keeps the clock on
 * which it began, and a throttle counts for each clock apart.
 *
 * On the real clock, all sleeps share one timer of the platform, which is set for the earliest. On Cloudflare's
 * workerd, where a timer belongs to a request, each has its own.
 *
 * **Fake timers.** Those of Vitest, Jest and `node:test` work with no setup. A fake `setTimeout` drives sleeps,
 * timeouts, `Throttle`, `Timer` and `now`. A fake `setImmediate`, or `setTimeout` where there is none, drives
 * `Lwt.pause`. Faking `performance` or `Date` drives nothing more.
 *
 * - A virtual or installed clock comes before fake timers.
 * - A wait that began before the fakes stays real. One whose fake timer is thrown away never ends, and holds up no
 *   other.
 * - @sinonjs/fake-timers 15.5 also stops Node's real `performance.now` when it fakes `performance`. `lwt-ts/unix` sees
 *   through that. In a program without it, a real sleep does not end meanwhile.
 * - Other fakes, such as Jest's legacy ones, are taken for real timers: a sleep then ends only when `performance.now()`
 *   agrees.
 */
export * as Clock from "./time/clock.js";

/**
 * Keeps threads under a rate limit, such as two requests a second to each host.
 *
 * On Cloudflare's workerd it counts across requests. A thread there books its moment as it comes, so canceling it does not
 * move up those that wait.
 */
export * as Throttle from "./time/throttle.js";

/**
 * Calls a function after a silence. Starting a timer again is cheap, so it can be done at every message.
 *
 * On Cloudflare's workerd it rings in the request that last started it, if that lasts long enough.
 */
export * as Timer from "./time/timer.js";

/**
 * Lets threads wait until they are told to go on. They are served in order, and a wait is safe to cancel at any moment.
 */
export * as Condition from "./sync/condition.js";

/**
 * Lets one thread in at a time. Waiters are served in order, and a wait is safe to cancel at any moment.
 *
 * A lock that is given up inside a callback passes on only when no other waiter is due to run. So no race is decided
 * against a thread that has already been given the lock.
 */
export * as Mutex from "./sync/mutex.js";

/**
 * Mailboxes that hold one value. Waiters are served in order, and a wait is safe to cancel at any moment.
 *
 * Inside a callback, a value passes on only when no other waiter is due to run. So no race is decided against a thread
 * that has already been given the value.
 */
export * as Mvar from "./sync/mvar.js";

/**
 * Shares resources, such as connections, that are made on demand and used again. Waiters are served in order, and a use
 * is safe to cancel at any moment.
 */
export * as Pool from "./sync/pool.js";

/** Lets a few threads in at a time. Waiters are served in order, and a wait is safe to cancel at any moment. */
export * as Semaphore from "./sync/semaphore.js";

/** Lifetimes: a switch owns child threads and cleanup hooks, which end together. Canceling is safe at any moment. */
export * as Switch from "./sync/switch.js";

export type { Awaitable, Thread } from "./core/thread.js";
