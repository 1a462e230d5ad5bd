/*
 * The life of a pid. A child is reaped as soon as it ends, whether or not anyone waits, and its status is kept. So there
 * are no zombies, and a wait for a child has nothing to lose by being canceled.
 */
import { Lwt } from "../../lwt/index.js";
import { misuse, rejectAll, resolveAll, type Thread } from "../../lwt/internal.js";
import { nativeAs, type Result } from "../addon.js";
import { errorNumbers, signalNumbers } from "../builtins.js";
import { isErrno, UnixError } from "../errors.js";
import { HoldingQueue } from "../loop/loop.js";
import { onSignal, type SignalHandler } from "../loop/signals.js";

const native = nativeAs<{
  reapChild(pid: number): Result<[code: number, signal: number]> | undefined;
  signalChild(pid: number, signal: number): number;
}>();

/** How a process ended. A signal that has no name is given as, say, `"SIG34"`. */
export type ProcessStatus =
  | { readonly kind: "Exited"; readonly code: number }
  | { readonly kind: "Signaled"; readonly signal: NodeJS.Signals | `SIG${number}` };

/** How many children that have ended `waitpid` still knows by their pid. */
const REMEMBERED = 4096;

const running = new Map<number, Child>();
const ended = new Map<number, Child>();
let handler: SignalHandler | undefined;

function statusOf([code, signal]: [number, number]): ProcessStatus {
  if (signal === 0) return { kind: "Exited", code };
  const name = (Object.keys(signalNumbers) as NodeJS.Signals[]).find((name) => signalNumbers[name] === signal);
  return { kind: "Signaled", signal: name ?? `SIG${signal}` };
}

export class Child {
  readonly pid: number;
  /** An error means that foreign code has reaped the child. */
  outcome: ProcessStatus | UnixError | undefined = undefined;
  private readonly waiting = new HoldingQueue<ProcessStatus, void>();

  constructor(pid: number) {
    this.pid = pid;
  }

  wait(): Thread<ProcessStatus> {
    const { outcome } = this;
    if (outcome === undefined) return this.waiting.add();
    return outcome instanceof UnixError ? Lwt.fail(outcome) : Lwt.return(outcome);
  }

  /** Gives 0 or `-errno`. Once the child has been reaped its pid may be another's, so nothing is sent. */
  signal(signal: NodeJS.Signals): number {
    return this.outcome === undefined ? native.signalChild(this.pid, signalNumbers[signal]) : 0;
  }

  reap(): void {
    const result = this.outcome === undefined ? native.reapChild(this.pid) : undefined;
    if (result === undefined) return;
    const outcome = (this.outcome = isErrno(result) ? new UnixError(result, "waitpid") : statusOf(result));
    running.delete(this.pid);
    ended.set(this.pid, this);
    if (ended.size > REMEMBERED) ended.delete(ended.keys().next().value!);
    stopListeningIfIdle();
    if (outcome instanceof UnixError) rejectAll(this.waiting, outcome);
    else resolveAll(this.waiting, outcome);
  }
}

/** Signals merge, so one of them may stand for any number of children. */
function reapAll(): void {
  for (const child of Array.from(running.values())) child.reap();
}

function stopListeningIfIdle(): void {
  if (running.size > 0) return;
  handler?.disable();
  handler = undefined;
}

/** Takes charge of the pid that `spawn` gives. The handler comes first, since the child may end at once. */
export function adopt(spawn: () => number): Child {
  // Those who wait hold the loop themselves.
  handler ??= onSignal("SIGCHLD", reapAll, { keepAlive: false });
  try {
    const child = new Child(spawn());
    ended.delete(child.pid);
    running.set(child.pid, child);
    return child;
  } finally {
    stopListeningIfIdle();
  }
}

/**
 * Waits for the end of a child that `Process` started, and gives its status. Canceling leaves the child running and
 * loses nothing: the statuses of the last 4,096 children can be asked for again. Any other pid fails with `ECHILD`,
 * since reaping a child of `node:child_process` would leave that module waiting for ever.
 */
export function waitpid(pid: number): Thread<ProcessStatus> {
  if (!(Number.isInteger(pid) && pid > 0)) throw misuse("Unix.waitpid", "the pid of one child", pid);
  return (running.get(pid) ?? ended.get(pid))?.wait() ?? Lwt.fail(new UnixError(errorNumbers.ECHILD, "waitpid"));
}
