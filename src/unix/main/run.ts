import { Lwt, type Awaitable } from "../../lwt/index.js";
import { call, ensure, isThenable, misuse, type Thread } from "../../lwt/internal.js";
import { flushStandard, followNode } from "../io/standard.js";
import { expectSurprises } from "../loop/loop.js";
import { drive } from "./drive.js";
import { armExit, mains } from "./exit.js";

/** A thread, or a function that starts one. */
export type Program<T> = Awaitable<T> | (() => Awaitable<T>);

let isBlocking = false;

function checkProgram<T>(who: string, main: Program<T>): () => Thread<T> {
  if (typeof main !== "function" && !isThenable(main))
    throw misuse(who, "a thread, or a function that gives one", main);
  armExit();
  return () => ensure(call(who, typeof main === "function" ? main : () => main), flushStandard);
}

/**
 * Waits for `main` beside the rest of Node, then flushes `Io.stdout` and `Io.stderr`. Rejects with the failure of
 * `main`, or with `Deadlock` when the process has nothing left to wait for. A failure that reaches the hook is by
 * default an uncaught exception. Calls may be nested.
 *
 *     await Main.run(Io.printl("Hello, world!"));
 */
export function run<T>(main: Program<T>): Promise<T> {
  const start = checkProgram("Main.run", main);
  const stopExpecting = expectSurprises();
  return new Promise((resolve, reject) => {
    function leave(): void {
      if (mains.delete(fail)) stopExpecting();
    }
    function fail(error: unknown): void {
      leave();
      reject(error);
    }
    function succeed(value: T): void {
      leave();
      resolve(value);
    }
    mains.add(fail);
    Lwt.onAny(start(), succeed, fail);
  });
}

/**
 * Blocks until `main` has finished, flushes `Io.stdout` and `Io.stderr`, and gives the value or throws the error.
 * Threads, their sleeps, their IO, jobs, signal handlers and GLib go on meanwhile. Promises, Node's IO and streams,
 * TLS, workers and finalisers stand still.
 *
 * Throws `Deadlock` if nothing is left that could wake `main`, and throws any failure that would have been an uncaught
 * exception. It cannot be nested.
 */
export function runSync<T>(main: Program<T>): T {
  const start = checkProgram("Main.runSync", main);
  if (isBlocking)
    throw new Lwt.InvalidArgument("Main.runSync: it is already running. Wait for the thread with Lwt.bind or yield*");
  followNode();
  isBlocking = true;
  try {
    return drive("Main.runSync", start);
  } finally {
    isBlocking = false;
  }
}
