/*
 * Every change that we make to the terminal is listed here while it lasts, so that all can be undone when the process
 * exits, is killed or stops, and made again when it goes on. All of it is synchronous: the loop may never turn again.
 */
import { Lwt, type Thread } from "../../lwt/index.js";
import { realTimeline, report } from "../../lwt/internal.js";
import { Io, Unix } from "../../unix/index.js";
import { countHandlers, flushNow, hasCode, hasRescuer, isatty } from "../../unix/internal.js";

export interface Change {
  apply(): void;
  /** Must not throw. `isPause` says that it will be applied again, as after a suspension. */
  undo(isPause: boolean): void;
}

const FATAL = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"] as const;
/** A process that is still there this many milliseconds after killing itself has a handler that we could not see. */
const DYING_TIME = 100;

const changes: Change[] = [];
const handlers = new Map<NodeJS.Signals, Unix.SignalHandler>();
/** Unless "applied", the changes are listed but not in force: "away" for a signal, "idle" until they are next needed. */
let state: "applied" | "away" | "idle" | "exiting" = "applied";
let expectsContinue = false;

export function isApplied(): boolean {
  return state === "applied";
}

function undoAll(next: "away" | "idle" | "exiting", isPause = false): void {
  if (state === "applied") for (const change of changes.toReversed()) change.undo(isPause);
  if (state !== "exiting") state = next;
}

function applyAll(): void {
  if (state === "applied" || state === "exiting") return;
  state = "applied";
  for (const change of changes)
    try {
      change.apply();
    } catch (error) {
      // A hang-up comes with a SIGCONT, and a terminal that has gone needs no changing.
      if (!hasCode(error, "EIO")) report(error);
    }
}

/** Lets `signal` do to `target` what it would have done without us, on a restored terminal. */
function raise(signal: NodeJS.Signals, target: number): void {
  undoAll("away", signal === "SIGTSTP");
  flushNow(Io.stdout);
  flushNow(Io.stderr);
  handlers.get(signal)?.disable();
  handlers.delete(signal);
  process.kill(target, signal);
}

function comeBack(): void {
  if (changes.length > 0) listen();
  applyAll();
}

/** Whether the program has its own plans for `signal`, beyond the `known` handlers of the caller. */
export function isHandled(signal: NodeJS.Signals, known = 0): boolean {
  return process.listenerCount(signal) > 0 || countHandlers(signal) > known + (handlers.has(signal) ? 1 : 0);
}

/** Sends a fatal `signal` to `target`, on a restored terminal. Returns if the process outlives it. */
export function die(signal: NodeJS.Signals, target: number): Thread<void> {
  raise(signal, target);
  if (changes.length === 0) comeBack();
  return Lwt.map(comeBack, realTimeline.sleep(DYING_TIME));
}

function onFatal(signal: NodeJS.Signals): void {
  if (!isHandled(signal)) void die(signal, process.pid);
}

function stop(target: number): void {
  expectsContinue = changes.length > 0;
  raise("SIGTSTP", target);
  comeBack();
}

/** SIGSTOP cannot be caught, so we learn of it only now, when a shell may have reset the terminal and written on it. */
function onContinue(): void {
  if (!expectsContinue && state === "applied") {
    undoAll("away", true);
    applyAll();
  }
  expectsContinue = false;
}

/** The process has nothing left to do, and will exit unless a hook finds it something. */
function onIdle(): void {
  if (!hasRescuer()) undoAll("idle");
}

/** Comes before each use of the terminal. */
export function wake(): void {
  if (state === "idle") applyAll();
}

/** The loop may never turn again, so a handler would now only swallow its signal. */
function onExit(): void {
  undoAll("exiting");
  stopListening();
}

function listen(): void {
  if (state === "exiting") return;
  const handle = (signal: NodeJS.Signals, handler: (signal: NodeJS.Signals) => void): void => {
    if (!handlers.has(signal)) handlers.set(signal, Unix.onSignal(signal, handler, { keepAlive: false }));
  };
  // Ahead of the exit hooks, so that what they print is not lost with the alternate screen.
  if (handlers.size === 0) process.prependListener("beforeExit", onIdle).prependListener("exit", onExit);
  for (const signal of FATAL) handle(signal, onFatal);
  handle("SIGTSTP", () => stop(process.pid));
  handle("SIGCONT", onContinue);
}

function stopListening(): void {
  process.off("beforeExit", onIdle).off("exit", onExit);
  for (const handler of handlers.values()) handler.disable();
  handlers.clear();
  expectsContinue = false;
}

/** Runs `action` while no handler of ours is on `signal`. */
export function withoutHandler(signal: NodeJS.Signals, action: () => void): void {
  handlers.get(signal)?.disable();
  const wasListening = handlers.delete(signal);
  action();
  if (wasListening) listen();
}

/** Applies `change`, and keeps it until the result is called. */
export function makeChange(change: Change): () => void {
  wake();
  if (changes.length === 0) listen();
  try {
    if (state === "applied") change.apply();
    changes.push(change);
  } finally {
    if (changes.length === 0) stopListening();
  }
  return () => {
    if (!changes.includes(change)) return;
    if (state === "applied") change.undo(false);
    changes.splice(changes.indexOf(change), 1);
    if (changes.length === 0) stopListening();
  };
}

/**
 * Does what Ctrl-Z does outside raw mode: restores the terminal and stops the whole job. Returns when the shell has
 * continued it, with raw mode back and the screen redrawn. Does nothing if standard input is not a terminal.
 */
export function suspend(): void {
  if (isatty(Unix.stdin)) stop(0);
}
