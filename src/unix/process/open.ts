// Lwt's open and with forms: one of each for every set of pipes.
import { Lwt, type Awaitable } from "../../lwt/index.js";
import { callGuarded, checkFunction, type Thread } from "../../lwt/internal.js";
import { plan, type Command, type Options, type Plan } from "./command.js";
import { ProcessNone, type Process, type ProcessFull, type ProcessIn, type ProcessOut } from "./handle.js";
import { launch } from "./launch.js";
import { supervise } from "./supervise.js";

function open<P extends ProcessNone>(request: Plan): P {
  const launched = launch(request);
  const { timeout } = request.options;
  if (timeout !== undefined) {
    const { child } = launched;
    void Lwt.pick([child.gone(), Lwt.map(() => void child.stop(), Lwt.sleep(timeout))]);
  }
  return new ProcessNone(launched) as P;
}

function use<P extends ProcessNone, T>(request: Plan, f: (child: P) => Awaitable<T>): Thread<T> {
  checkFunction(request.who, f);
  return supervise(request, (child: P) =>
    Lwt.bind(callGuarded(request.who, f, child), (value) => Lwt.map(() => value, child.close())),
  );
}

/**
 * Starts a child with no pipes, or throws a `UnixError` whose `path` names the program or directory at fault. The child
 * is reaped when it ends. `timeout` only stops it, which shows in its status.
 */
export function openProcessNone(command: Command, options: Options = {}): ProcessNone {
  return open(plan("Process.openProcessNone", command, options, []));
}

/** `openProcessNone`, with a pipe from its stdout. */
export function openProcessIn(command: Command, options: Omit<Options, "stdout"> = {}): ProcessIn {
  return open(plan("Process.openProcessIn", command, options, ["stdout"]));
}

/** `openProcessNone`, with a pipe to its stdin. */
export function openProcessOut(command: Command, options: Omit<Options, "stdin"> = {}): ProcessOut {
  return open(plan("Process.openProcessOut", command, options, ["stdin"]));
}

/** `openProcessNone`, with pipes for its stdin and stdout. */
export function openProcess(command: Command, options: Omit<Options, "stdin" | "stdout"> = {}): Process {
  return open(plan("Process.openProcess", command, options, ["stdin", "stdout"]));
}

/** `openProcessNone`, with pipes for its stdin, stdout and stderr. */
export function openProcessFull(
  command: Command,
  options: Omit<Options, "stdin" | "stdout" | "stderr"> = {},
): ProcessFull {
  return open(plan("Process.openProcessFull", command, options, ["stdin", "stdout", "stderr"]));
}

/**
 * Starts a child with no pipes and gives it to `f`. When `f` returns, closes the child and waits for its end, whatever
 * its status. If `f` fails, the thread is canceled or `timeout` runs out (`TimedOut`), stops and reaps it instead.
 */
export function withProcessNone<T>(
  command: Command,
  f: (child: ProcessNone) => Awaitable<T>,
  options: Options = {},
): Thread<T> {
  return use(plan("Process.withProcessNone", command, options, []), f);
}

/** `withProcessNone`, with a pipe from its stdout. */
export function withProcessIn<T>(
  command: Command,
  f: (child: ProcessIn) => Awaitable<T>,
  options: Omit<Options, "stdout"> = {},
): Thread<T> {
  return use(plan("Process.withProcessIn", command, options, ["stdout"]), f);
}

/** `withProcessNone`, with a pipe to its stdin. */
export function withProcessOut<T>(
  command: Command,
  f: (child: ProcessOut) => Awaitable<T>,
  options: Omit<Options, "stdin"> = {},
): Thread<T> {
  return use(plan("Process.withProcessOut", command, options, ["stdin"]), f);
}

/** `withProcessNone`, with pipes for its stdin and stdout. */
export function withProcess<T>(
  command: Command,
  f: (child: Process) => Awaitable<T>,
  options: Omit<Options, "stdin" | "stdout"> = {},
): Thread<T> {
  return use(plan("Process.withProcess", command, options, ["stdin", "stdout"]), f);
}

/** `withProcessNone`, with pipes for its stdin, stdout and stderr. */
export function withProcessFull<T>(
  command: Command,
  f: (child: ProcessFull) => Awaitable<T>,
  options: Omit<Options, "stdin" | "stdout" | "stderr"> = {},
): Thread<T> {
  return use(plan("Process.withProcessFull", command, options, ["stdin", "stdout", "stderr"]), f);
}
