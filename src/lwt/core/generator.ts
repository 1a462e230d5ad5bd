import { isCanceled, type Request } from "./cancel.js";
import { checkFunction, InvalidArgument, misuse } from "./errors.js";
import { call, defer, finishLater } from "./scheduler.js";
import { capture } from "./storage.js";
import {
  enlist,
  isThenable,
  isThread,
  returned,
  root,
  sleeping,
  Suspension,
  Watch,
  type Relay,
  type Thread,
} from "./thread.js";

/** A generator that waits with `yield* thread` and returns a `T`: the type of a helper for `Lwt.gen`. */
export type Steps<T> = Generator<Suspension, T, unknown>;

/** How V8 begins to complain of `yield*` before something that is not iterable. */
const NOT_ITERABLE = /^(yield\* .*|object) is not iterable( \(cannot read property Symbol\(Symbol\.iterator\)\))?$/;

/**
 * Adds the mend to the engine's error for `yield* promise`. The generator throws that by itself, and the promise never
 * reaches us, so the text is all there is to go by. Nothing but the message depends on it.
 */
function explained(error: unknown): unknown {
  if (!(error instanceof TypeError) || !NOT_ITERABLE.test(error.message)) return error;
  const { message, stack } = error;
  const longer = `${message}. If that is a promise after yield*, write yield* Lwt.from(promise)`;
  Reflect.set(error, "message", longer);
  Reflect.set(error, "stack", stack?.replace(message, longer));
  return error;
}

/** Runs `steps` to its end, or to the next thread that it must sleep on. */
function advance<T>(who: string, steps: Steps<T>): IteratorResult<Suspension, T> {
  try {
    let step = steps.next();
    while (!step.done && !(step.value instanceof Suspension)) {
      const mend = isThenable(step.value) && !isThread(step.value) ? ". Convert a promise with Lwt.from" : "";
      step = steps.throw(new InvalidArgument(`${who}: wait for a thread with yield*, not yield${mend}`));
    }
    return step;
  } catch (error) {
    throw explained(error);
  }
}

/** Drives a generator that has had to sleep, and is the cause of its thread. */
class Runner<T> implements Relay {
  readonly thread: Thread<T> = sleeping(this);
  private readonly who: string;
  private readonly steps: Steps<T>;
  /** One watch serves every wait, and carries the generator's context. */
  private readonly waiter = new Watch((finished) => this.resume(finished));
  /** A cancellation that may not have found a wait to take it yet. */
  private request: Request | undefined = undefined;

  constructor(who: string, steps: Steps<T>) {
    this.who = who;
    this.steps = steps;
  }

  awaited(): readonly Thread<unknown>[] {
    return this.waiter.cause ? [this.waiter.cause] : [];
  }

  relay(request: Request): Request {
    return (this.request = request.branch());
  }

  sleepOn({ thread }: Suspension): void {
    enlist(root(thread), this.waiter);
    if (this.request) defer(this.request.sendTo(thread));
  }

  private resume(finished: Thread<unknown>): void {
    // The wait may have been shared, and have taken the cancellation from another branch.
    if (this.request && isCanceled(finished)) this.request.take();
    let step: IteratorResult<Suspension, T>;
    try {
      step = advance(this.who, this.steps);
    } catch (error) {
      return finishLater(this.thread, "Fail", error);
    }
    if (step.done) finishLater(this.thread, "Return", step.value);
    else {
      // The generator may have changed a store, with `enterWith`.
      this.waiter.storage = capture();
      this.sleepOn(step.value);
    }
  }
}

function start<T>(who: string, steps: Steps<T>): Thread<T> {
  if (typeof steps?.throw !== "function" || !(Symbol.iterator in steps))
    throw misuse(who, "the function to give a generator", steps, "Write it as function* () {}, without async");
  const step = advance(who, steps);
  if (step.done) return returned(step.value);
  const runner = new Runner(who, steps);
  runner.sleepOn(step.value);
  return runner.thread;
}

/**
 * Runs a generator as a thread, starting now. Inside, `yield* thread` waits and gives the value or throws the error.
 *
 *     Lwt.gen(function* () {
 *       const line = yield* Io.readLine(Io.stdin);
 *       yield* Io.printl(line);
 *     });
 *
 * Unlike `await`, `yield*` keeps cancellation, thread storage and synchronous wake-up. Cancellation arrives as a
 * `Canceled` thrown by a `yield*`, so `finally` blocks run, and may wait. It sticks: a request that the present wait
 * cannot take goes to the next thread that the generator sleeps on. That may be in a `finally` block, and a second
 * request may land there too. Wrap cleanup that must not be cut short in `noCancel`.
 *
 * `try`, `for`, `while`, `switch` and `using` work as usual. To wait for a promise, write `yield* Lwt.from(promise)`.
 */
export function gen<T>(body: () => Steps<T>): Thread<T> {
  checkFunction("Lwt.gen", body);
  return call("Lwt.gen", () => start("Lwt.gen", body()));
}

/** Turns a generator function into one that gives a thread, as `gen` does. Arguments and `this` pass through. */
export function fn<Args extends unknown[], T, This = unknown>(
  body: (this: This, ...args: Args) => Steps<T>,
): (this: This, ...args: Args) => Thread<T> {
  checkFunction("Lwt.fn", body);
  return function (...args) {
    return call("Lwt.fn", () => start("Lwt.fn", body.apply(this, args)));
  };
}
