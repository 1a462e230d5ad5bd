// An `async` function cannot be stopped. These call one without letting a cancellation pretend that it has been.
import { call, fromPromise } from "./scheduler.js";
import { isThenable, Thread, type Awaitable, type Relay } from "./thread.js";

function callWith<B>(who: string, f: () => Awaitable<B>, convert: (promise: PromiseLike<B>) => Thread<B>): Thread<B> {
  return call(who, () => {
    const result = f();
    return result instanceof Thread || !isThenable(result) ? result : convert(result as PromiseLike<B>);
  });
}

/** `call`, for a function whose result must not be lost: its promise ignores cancellation. */
export function callToEnd<B>(who: string, f: () => Awaitable<B>): Thread<B>;
export function callToEnd<A, B>(who: string, f: (input: A) => Awaitable<B>, input: A): Thread<B>;
export function callToEnd<B>(who: string, f: (input?: unknown) => Awaitable<B>, input?: unknown): Thread<B> {
  return callWith(
    who,
    () => f(input),
    (promise) => fromPromise(promise, undefined),
  );
}

/**
 * `call`, for a body that works while something is held for it (a lock, a file). Its promise takes a cancellation, but
 * fails with it only once it has really ended, so what it uses stays held until then.
 */
export function callGuarded<B>(who: string, f: () => Awaitable<B>): Thread<B>;
export function callGuarded<A, B>(who: string, f: (input: A) => Awaitable<B>, input: A): Thread<B>;
export function callGuarded<B>(who: string, f: (input?: unknown) => Awaitable<B>, input?: unknown): Thread<B> {
  return callWith(who, () => f(input), cancelAtEnd);
}

function cancelAtEnd<T>(promise: PromiseLike<T>): Thread<T> {
  let canceled: Error | undefined;
  const cause: Relay = {
    awaited: () => [],
    relay(request) {
      request.take();
      canceled = request.error;
      return request;
    },
  };
  return fromPromise(
    Promise.resolve(promise).then((value) => (canceled ? Promise.reject(canceled) : value)),
    cause,
  );
}
