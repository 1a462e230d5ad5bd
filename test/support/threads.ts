import { Lwt } from "lwt-ts";
import { expect } from "vitest";

// What `Lwt.state` gives, for `toEqual`.
export const Sleep = { kind: "Sleep" };
export const Return = (value?) => ({ kind: "Return", value });
export const Fail = (error) => ({ kind: "Fail", error });
export const Canceled = Fail(expect.any(Lwt.Canceled));

/** Matches an `InvalidArgument` whose message matches `pattern`. */
export const misuse = (pattern) =>
  expect.objectContaining({ name: "InvalidArgument", message: expect.stringMatching(pattern) });

export const boom = new Error("boom");

export function raise(error: unknown = boom): never {
  throw error;
}

/** Collects what goes to the failure hook, until disposed. */
export function captureReports() {
  const errors: unknown[] = [];
  const previous = Lwt.setAsyncExceptionHook((error) => errors.push(error));
  return { errors, [Symbol.dispose]: () => void Lwt.setAsyncExceptionHook(previous) };
}

/** A thread-returning function whose calls are finished by hand. */
export function manual<In = unknown, Out = unknown>() {
  const calls: { input: In; thread: Lwt.Thread<Out>; finish(value?): void; fail(error): void }[] = [];
  const f = (input?) => {
    const [thread, wakener] = Lwt.task<Out>();
    const finish = (value) => Lwt.wakeup(wakener, value);
    calls.push({ input, thread, finish, fail: (error) => Lwt.wakeupExn(wakener, error) });
    return thread;
  };
  return Object.assign(f, { calls, inputs: () => calls.map(({ input }) => input) });
}

/** Lets promises and the event loop have a turn. */
export const turn = () => new Promise((resolve) => setImmediate(resolve));
