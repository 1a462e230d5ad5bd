import { capture, checkFunction, checkOptions, misuse, withStorage } from "../../lwt/internal.js";
import { native, nativeAs, SIGNALED } from "../addon.js";
import { signalNumbers } from "../builtins.js";
import { UnixError } from "../errors.js";
import { callAside, callEach } from "./iteration.js";
import { maySurprise, receive } from "./loop.js";

/** What `onSignal` installed. */
export interface SignalHandler extends Disposable {
  /** Removes the handler. Doing so again does nothing. */
  disable(): void;
}

/** How `onSignal` installs a handler. */
export interface SignalOptions {
  /**
   * With `false`, the handler never keeps the process alive, so it does not hide a `Deadlock`. The terminal's own
   * handlers are of that kind.
   */
  readonly keepAlive?: boolean;
}

/** The kernel keeps the first two to itself. A handler that returned from one of the others would fault again. */
const UNCATCHABLE = ["SIGKILL", "SIGSTOP", "SIGSEGV", "SIGBUS", "SIGFPE", "SIGILL"];

const handlers = new Map<number, Set<() => void>>();

const { answerSignal } = nativeAs<{ answerSignal: (signal: number) => void }>();

receive(SIGNALED, (number) => {
  answerSignal(number);
  callEach(handlers.get(number));
});

export function countHandlers(signal: NodeJS.Signals): number {
  return handlers.get(signalNumbers[signal])?.size ?? 0;
}

/**
 * Calls `handler` from the loop each time the process receives `signal`. It works beside `process.on`. The handlers of
 * a signal run in the order they were installed. A throw, or the failure of a thread that the handler gives, goes to
 * the failure hook. A handler keeps the process alive only during `Main.run` and `Main.runSync`, since it may be what
 * wakes the main thread.
 *
 * Disposing the result removes the handler. Removing the last restores what the signal did before, also for one that
 * has arrived and is not yet handled: a pending SIGTERM then ends the process.
 */
export function onSignal(
  signal: NodeJS.Signals,
  handler: (signal: NodeJS.Signals) => unknown,
  options: SignalOptions = {},
): SignalHandler {
  if (!Object.hasOwn(signalNumbers, signal) || UNCATCHABLE.includes(signal))
    throw misuse("Unix.onSignal", 'the name of a signal that can be caught, such as "SIGINT"', signal);
  checkFunction("Unix.onSignal", handler);
  checkOptions("Unix.onSignal", options);
  const number = signalNumbers[signal];
  const installed = handlers.get(number) ?? new Set();
  const status = installed.size === 0 ? native.catchSignal(number) : 0;
  if (status < 0) throw new UnixError(status, "sigaction");

  const letGo = options.keepAlive === false ? undefined : maySurprise();
  const storage = capture();
  const run = (): void => withStorage(storage, callAside, () => handler(signal));
  function disable(): void {
    if (!installed.delete(run)) return;
    letGo?.();
    if (installed.size > 0) return;
    handlers.delete(number);
    native.releaseSignal(number);
  }
  handlers.set(number, installed.add(run));
  return { disable, [Symbol.dispose]: disable };
}
