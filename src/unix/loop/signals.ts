import { checkFunction, current, isThenable, misuse, report, withStorage } from "../../lwt/internal.js";
import { Lwt } from "../../lwt/index.js";
import { native, SIGNALED } from "../addon.js";
import { signalNumbers } from "../builtins.js";
import { UnixError } from "../errors.js";
import { hold, receive, release } from "./loop.js";

/** What `onSignal` installed. */
export interface SignalHandler extends Disposable {
  /** Removes the handler. Doing so again does nothing. */
  disable(): void;
}

/** The kernel keeps the first two to itself. A handler that returned from one of the others would fault again. */
const UNCATCHABLE = ["SIGKILL", "SIGSTOP", "SIGSEGV", "SIGBUS", "SIGFPE", "SIGILL"];

const handlers = new Map<number, Set<() => void>>();
let expecting = 0;
let holding = false;

receive(SIGNALED, (number) => {
  const installed = handlers.get(number);
  for (const handler of Array.from(installed ?? [])) if (installed!.has(handler)) handler();
});

function updateHold(): void {
  if (holding === (expecting > 0 && handlers.size > 0)) return;
  holding = !holding;
  if (holding) hold();
  else release();
}

export function countHandlers(signal: NodeJS.Signals): number {
  return handlers.get(signalNumbers[signal])?.size ?? 0;
}

/** Until the result is called, any handler holds the loop: it may be what wakes the main thread. */
export function expectSignals(): () => void {
  expecting++;
  updateHold();
  return () => {
    expecting--;
    updateHold();
  };
}

/**
 * Calls `handler` from the loop each time the process receives `signal`. The handlers of a signal run in the order they
 * were installed, and removing the last restores what the signal did before. A throw, or the failure of a thread that
 * the handler gives, goes to the hook. A handler keeps the process alive only during `Main.run`.
 */
export function onSignal(signal: NodeJS.Signals, handler: (signal: NodeJS.Signals) => unknown): SignalHandler {
  if (!Object.hasOwn(signalNumbers, signal) || UNCATCHABLE.includes(signal))
    throw misuse("Unix.onSignal", 'the name of a signal that can be caught, such as "SIGINT"', signal);
  checkFunction("Unix.onSignal", handler);
  const number = signalNumbers[signal];
  const installed = handlers.get(number) ?? new Set();
  const status = installed.size === 0 ? native.catchSignal(number) : 0;
  if (status < 0) throw new UnixError(status, "sigaction");

  const { storage } = current;
  function run(): void {
    try {
      const result = withStorage(storage, () => handler(signal));
      if (isThenable(result)) Lwt.async(() => result);
    } catch (error) {
      report(error);
    }
  }
  function disable(): void {
    if (!installed.delete(run) || installed.size > 0) return;
    handlers.delete(number);
    native.releaseSignal(number);
    updateHold();
  }
  handlers.set(number, installed.add(run));
  updateHold();
  return { disable, [Symbol.dispose]: disable };
}
