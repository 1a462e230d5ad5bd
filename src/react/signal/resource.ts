import { computed, type ReadonlySignal } from "@preact/signals-core";
import type { Awaitable } from "../../lwt/index.js";
import type { InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import { follow } from "../graph/observer.js";
import { step } from "../graph/phase.js";
import { pipeable, type Tail } from "../pipeable.js";
import { Lane } from "../threads/lane.js";
import { equalityOf, type Options } from "./check.js";
import { create } from "./create.js";
import { depthOf, eagerSignal, lazySignal, type Operator } from "./make.js";
import type { Piped } from "./transform.js";

/** The state of work that depends on a signal. */
export interface Resource<T> {
  /** Whether the work for the input's present value has yet to end. */
  readonly pending: boolean;
  /** The last result that there has been, which stays through later waits and failures. */
  readonly value: T | undefined;
  /** The failure of the work for the input's present value, if it has failed. */
  readonly error: unknown;
}

/** One value of the input, as an object of its own: going back to an earlier value is a new request. */
interface Request<A> {
  readonly input: A;
}

interface Answer<A, B> {
  readonly to?: Request<A>;
  readonly value?: B;
  readonly error?: unknown;
}

function loading<A, B>(
  f: (input: A) => Awaitable<B>,
  signal: ReadonlySignal<A>,
  options: Options<B> | undefined,
): ReadonlySignal<Resource<B>> {
  const eq = equalityOf("S.resource", options);
  const request = lazySignal("S.resource", [signal], (input: A): Request<A> => ({ input }));
  const [answer, setAnswer] = create<Answer<A, B>>({});
  const publish = (to: Request<A>, value: B | undefined, error?: unknown): void => {
    if (to === request.peek()) step(() => setAnswer({ to, value, error }));
  };
  const lane = new Lane("S.resource", "restart", ({ input }: Request<A>) => f(input), {
    onValue(next, to) {
      const { value } = answer.peek();
      publish(to, value !== undefined && eq(value, next) ? value : next);
    },
    onError: (error, to) => publish(to, answer.peek().value, error),
  });
  follow(request, lane.push);
  // Derived, not set, so that it turns true in the very step where the input changes.
  const pending = computed(() => answer.value.to !== request.value);
  const describe = (isPending: boolean, { value, error }: Answer<A, B>): Resource<B> => ({
    pending: isPending,
    value,
    error: isPending ? undefined : error,
  });
  return lazySignal("S.resource", [pending, answer], describe);
}

/** @hidden */
export function resource<A, B>(
  this: InputFirst<A>,
  f: (input: A) => Awaitable<B>,
  signal: never,
  options?: never,
): ReadonlySignal<Resource<B>>;
/**
 * Runs `f` on each value of `signal`, and is the state of that work. A change cancels the thread that is running, whose
 * result is never published. A failure is not reported: it is in `error`. Stopping the result cancels its thread.
 *
 *     signal    a-----b-c------
 *     f         [--]--[-x[--]
 *     pending   T--F--T-----F--
 *     value     ---A--------C--
 */
export function resource<A, B>(
  f: (input: A) => Awaitable<B>,
  signal: ReadonlySignal<A>,
  options?: Options<B>,
): ReadonlySignal<Resource<B>>;
export function resource<A, B>(f: (input: A) => Awaitable<B>, options?: Options<B>): Operator<A, Resource<B>>;
export function resource<A, B>(f: (input: A) => Awaitable<B>, ...tail: Tail): Piped<A, Resource<B>> {
  f = usersFunction("S.resource", f);
  return pipeable(tail, (signal: ReadonlySignal<A>, options?: Options<B>) =>
    eagerSignal("S.resource", depthOf("S.resource", [signal]), () => loading(f, signal, options)),
  );
}
