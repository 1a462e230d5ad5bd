/*
 * The life of a pid. A child is reaped as soon as it ends, whether or not anyone waits, and its status is kept. So there
 * are no zombies, and a wait for a child has nothing to lose by being canceled.
 *
 * The leader of a group is the exception: it is reaped once the rest of its group has gone too. The group goes by the
 * leader's pid, and only while the zombie holds that number can a signal not reach strangers.
 */
import { Lwt } from "../../lwt/index.js";
import { misuse, realTimeline, rejectAll, resolveAll, unit, type Thread } from "../../lwt/internal.js";
import { nativeAs, type Result } from "../addon.js";
import { errorNumbers, signalNumbers } from "../builtins.js";
import { isErrno, UnixError } from "../errors.js";
import { HoldingQueue } from "../loop/loop.js";
import { onSignal, type SignalHandler } from "../loop/signals.js";
import type { Stopping } from "./command.js";

const native = nativeAs<{
  childStatus(pid: number): Result<[code: number, signal: number]> | undefined;
  reapChild(pid: number): void;
  signalChild(pid: number, signal: number): number;
  /** Has the child stopped if this thread or the process ends first. A signal of 0 says that its grace has begun. */
  tieChild(pid: number, killSignal: number, grace: number): void;
  hasChildren(): boolean;
  /** 1, 0 or `-errno`. */
  groupHasMembers(pid: number): number;
  /** Has the fatal signals that now have no handler passed on to the groups. */
  followSignals(): void;
}>();

/** How a process ended. A signal that has no name is given as, say, `"SIG34"`. */
export type ProcessStatus =
  | { readonly kind: "Exited"; readonly code: number }
  | { readonly kind: "Signaled"; readonly signal: NodeJS.Signals | `SIG${number}` };

/** How many children that have ended `waitpid` still knows by their pid. */
const REMEMBERED = 4096;
/** Milliseconds between looks at a group: at first, and at most while it is being stopped and otherwise. */
const FIRST_LOOK = 2;
const HASTY_LOOK = 50;
const IDLE_LOOK = 500;
/** How long an endless grace lasts for a group that cannot be looked at, whose end would never be seen. */
const LONGEST_BLIND_WAIT = 5000;

const running = new Map<number, Child>();
const ended = new Map<number, Child>();
let handler: SignalHandler | undefined;

/** When Node stops handling a signal, it also takes away what passed that signal on to the groups. */
function afterRemoval(event: string | symbol): void {
  if (Object.hasOwn(signalNumbers, event)) native.followSignals();
}

/** Whether the process has a child that is not yet reaped, whoever started it. */
export function hasChildren(): boolean {
  return native.hasChildren();
}

function statusOf([code, signal]: [number, number]): ProcessStatus {
  if (signal === 0) return { kind: "Exited", code };
  const name = (Object.keys(signalNumbers) as NodeJS.Signals[]).find((name) => signalNumbers[name] === signal);
  return { kind: "Signaled", signal: name ?? `SIG${signal}` };
}

export class Child {
  readonly pid: number;
  /** An error means that foreign code has reaped the child. */
  outcome: ProcessStatus | UnixError | undefined = undefined;
  /** Called at the child's end. Unlike a wait, it does not keep the process alive. */
  onEnd: ((status: ProcessStatus) => void) | undefined = undefined;
  private readonly stopping: Stopping;
  private readonly waiting = new HoldingQueue<ProcessStatus, void>();
  private readonly waitingForReaping = new HoldingQueue<void, void>();
  private isReaped = false;
  private isKilled = false;
  private stopped: Thread<void> | undefined = undefined;
  /** The sleep before the next look at a group whose leader has ended. */
  private nextLook: Thread<void> = unit;
  /** For how many milliseconds the looks have failed, while it is being stopped. */
  private blindFor = 0;

  constructor(pid: number, stopping: Stopping) {
    this.pid = pid;
    this.stopping = stopping;
    if (stopping.group) this.tie(signalNumbers[stopping.killSignal]);
  }

  wait(): Thread<ProcessStatus> {
    const { outcome } = this;
    if (outcome === undefined) return this.waiting.add();
    return outcome instanceof UnixError ? Lwt.fail(outcome) : Lwt.return(outcome);
  }

  /** Waits until nothing is left of the child and its group. */
  gone(): Thread<void> {
    return this.isReaped ? unit : this.waitingForReaping.add();
  }

  /** Gives 0 or `-errno`. Once the child has been reaped its pid may be another's, so nothing is sent. */
  signal(signal: NodeJS.Signals): number {
    if (this.isReaped) return 0;
    this.isKilled ||= signal === "SIGKILL";
    if (this.outcome !== undefined) this.lookLater(FIRST_LOOK);
    return native.signalChild(this.pid, signalNumbers[signal]);
  }

  /** Sends `killSignal` and goes on as `finishOff`, unless that has been done. */
  stop(): Thread<void> {
    if (!this.stopped) this.signal(this.stopping.killSignal);
    return this.finishOff();
  }

  /** Follows `killSignal`: sends SIGKILL once the grace is over, and waits until all is gone. Cannot fail or be canceled. */
  finishOff(): Thread<void> {
    // A child that has become another user cannot be killed. It is reaped when it ends.
    const kill = (): Thread<void> => (this.signal("SIGKILL") < 0 ? unit : this.gone());
    return (this.stopped ??= Lwt.noCancel(Lwt.bind(this.grantGrace(), kill)));
  }

  /** Notes the child's end, if that has come. */
  check(): void {
    const result = this.outcome === undefined ? native.childStatus(this.pid) : undefined;
    if (result === undefined) return;
    const outcome = (this.outcome = isErrno(result) ? new UnixError(result, "waitpid") : statusOf(result));
    running.delete(this.pid);
    ended.set(this.pid, this);
    if (ended.size > REMEMBERED) ended.delete(ended.keys().next().value!);
    stopListeningIfIdle();
    if (this.stopping.group && !isErrno(result)) this.look(FIRST_LOOK);
    else this.reap();
    if (outcome instanceof UnixError) return rejectAll(this.waiting, outcome);
    this.onEnd?.(outcome);
    resolveAll(this.waiting, outcome);
  }

  private grantGrace(): Thread<void> {
    if (this.isReaped || this.isKilled) return unit;
    // A process that has been stopped would not see the signal in time.
    this.signal("SIGCONT");
    this.tie(0);
    return Lwt.pick([this.gone(), Lwt.sleep(this.stopping.grace)]);
  }

  private tie(signal: number): void {
    const { killSignal, grace } = this.stopping;
    native.tieChild(this.pid, signal, killSignal === "SIGKILL" ? 0 : Math.min(Math.ceil(grace), 2 ** 31 - 1));
  }

  /** The members of a group are not our children, so nothing tells us of their end. */
  private look(pause: number): void {
    if (this.isReaped) return;
    const members = native.groupHasMembers(this.pid);
    this.blindFor = members < 0 && this.stopped ? this.blindFor + pause : 0;
    // Looking takes descriptors and /proc. While it fails, only SIGKILL says that no one is left.
    const isHopeless = this.stopping.grace === Infinity && this.blindFor > LONGEST_BLIND_WAIT;
    if (members > 0 || (members < 0 && !this.isKilled && !isHopeless)) return this.lookLater(pause);
    // A process that was forked during the look may have been missed.
    if (this.stopped) native.signalChild(this.pid, signalNumbers.SIGKILL);
    this.reap();
  }

  private lookLater(pause: number): void {
    Lwt.cancel(this.nextLook);
    this.nextLook = realTimeline.backgroundSleep(pause).thread;
    Lwt.onSuccess(this.nextLook, () => this.look(Math.min(2 * pause, this.stopped ? HASTY_LOOK : IDLE_LOOK)));
  }

  private reap(): void {
    this.isReaped = true;
    native.reapChild(this.pid);
    resolveAll(this.waitingForReaping, undefined);
  }
}

/** Signals merge, so one of them may stand for any number of children. */
function checkAll(): void {
  for (const child of Array.from(running.values())) child.check();
}

function stopListeningIfIdle(): void {
  if (running.size > 0) return;
  handler?.disable();
  handler = undefined;
}

/** Takes charge of the pid that `spawn` gives. The handler comes first, since the child may end at once. */
export function adopt(spawn: () => number, stopping: Stopping): Child {
  // Those who wait hold the loop themselves.
  handler ??= onSignal("SIGCHLD", checkAll, { keepAlive: false });
  if (stopping.group && !(process as NodeJS.EventEmitter).listeners("removeListener").includes(afterRemoval))
    process.on("removeListener", afterRemoval);
  try {
    const child = new Child(spawn(), stopping);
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
 * since reaping a child of `node:child_process` would leave that module waiting for ever. It knows only the children
 * that were started in this JavaScript thread.
 */
export function waitpid(pid: number): Thread<ProcessStatus> {
  if (!(Number.isInteger(pid) && pid > 0)) throw misuse("Unix.waitpid", "the pid of one child", pid);
  return (running.get(pid) ?? ended.get(pid))?.wait() ?? Lwt.fail(new UnixError(errorNumbers.ECHILD, "waitpid"));
}
