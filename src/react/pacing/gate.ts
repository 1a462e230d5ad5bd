import { Lwt, type Awaitable, type Thread } from "../../lwt/index.js";
import {
  adopt,
  backgroundSleep,
  call,
  cancelAll,
  currentClock,
  hasRequestTimers,
  isOutsideRequest,
  misuse,
  observe,
  unit,
} from "../../lwt/internal.js";
import { isRecording, usersFunction } from "../graph/debug.js";
import { gates, nextSerial, type Job } from "../graph/jobs.js";
import type { Node } from "../graph/node.js";
import { submit } from "../graph/phase.js";
import { ambient, captureForCallbacks, own, type Owned, type Reason, Scope } from "../graph/scope.js";
import { endAfterStep, noteShutGate } from "../graph/stop.js";
import { finishWithin, reportUnlessCanceled } from "../threads/cancel.js";
import type { PipedGates } from "./piped.js";

/**
 * How long to wait: a function whose thread takes time and whose value is ignored. What takes a gate takes milliseconds
 * too: `100` is `() => Lwt.sleep(100)`, except that it keeps no process alive while nothing is held back.
 *
 * A function may give a promise too. One that sleeps keeps the process alive: to exit without waiting, use a number, or
 * make the limit in a `scope`. Where the other side may never answer, bound the wait with `Lwt.withTimeout`.
 */
export type Gate = () => Awaitable<unknown>;

/** Checks a caller's gate, and gives what to use for it. */
export function usersGate(who: string, gate: Gate | number): Gate | number {
  if (typeof gate === "function") return usersFunction(who, gate);
  if (typeof gate === "number" && !Number.isNaN(gate)) return gate;
  throw misuse(who, "milliseconds, or a function that gives a thread", gate);
}

/** What a gate stands in front of. */
export interface Valve {
  /** Marked in each step that may change what it holds. */
  readonly node: Node;
  isHolding(): boolean;
  /** Makes `isHolding` true to the facts from now on, where it would otherwise not look. */
  track?(): void;
}

/** The parts of a limit, a debounce or a batch, where `flush` and `isPending` find its gate. */
export class GatedScope extends Scope {
  gates: Gatekeeper | PipedGates | undefined = undefined;
}

/** Runs the gate of a limit, a debounce or a batch. One that fails is reported and opens, so that nothing is lost. */
export class Gatekeeper implements Job<number>, Owned {
  readonly storage = captureForCallbacks();
  readonly scope = ambient.scope as GatedScope;
  readonly serial = nextSerial();
  readonly valve: Valve;
  isShut = false;
  /** For `inspect`: when it was last open. */
  shutSince: number | undefined = undefined;
  private readonly who: string;
  private readonly gate: Gate | number;
  /** Counts the waits, so that the end of one that has been given up opens nothing. */
  private wait = 0;
  private thread: Thread<unknown> | undefined = undefined;
  private sleep: { keepAlive(): void } | undefined = undefined;

  constructor(who: string, gate: Gate | number, valve: Valve) {
    this.who = who;
    this.gate = gate;
    this.valve = valve;
    this.scope.gates = own(this);
  }

  /** Starts the gate as this step closes, in place of one that is running. Only for a node that is settling. */
  shut(): void {
    this.isShut = true;
    if (isRecording()) this.shutSince ??= currentClock().now();
    gates.add(this, ++this.wait);
  }

  /** Keeps the process alive for what is held back. On workerd the present request takes over the gate's timers. */
  keepAliveIfHolding(): void {
    if (hasRequestTimers) this.adoptIfHolding();
    if (this.sleep === undefined || !this.valve.isHolding()) return;
    this.sleep.keepAlive();
    this.sleep = undefined;
  }

  private adoptIfHolding(): void {
    if (this.valve.isHolding())
      gates.add({ storage: this.storage, serial: this.serial, run: () => adopt(this.thread) }, undefined);
  }

  /** Cancels the gate as this step closes: an output that comes with the end has still called it. */
  closeAfterOutput(): void {
    gates.add({ storage: this.storage, serial: this.serial, run: () => this.close("stopped") }, undefined);
  }

  run(wait: number): void {
    if (wait === this.wait && this.thread) Lwt.cancel(this.thread);
    if (wait !== this.wait) return;
    const gate = isOutsideRequest() ? () => unit : this.gate;
    const thread = typeof gate === "number" ? (this.sleep = backgroundSleep(gate)).thread : call(this.who, gate);
    const open = (): void => {
      if (wait !== this.wait) return;
      this.thread = undefined;
      submit(() => wait === this.wait && this.markOpen(), this, undefined);
    };
    if (wait === this.wait) this.thread = thread;
    this.keepAliveIfHolding();
    observe(this.who, thread, open, (error) => (reportUnlessCanceled(this.scope, error), open()));
    if (wait !== this.wait) this.cancel(thread);
  }

  /** Ends the present wait, in a step of its own. */
  open(): void {
    submit(() => this.markOpen(), this, undefined);
  }

  private markOpen(): void {
    this.giveUpWait();
    this.isShut = false;
    if (!this.valve.node.closed) this.valve.node.mark();
  }

  close(reason: Reason): void {
    if (this.thread) noteShutGate();
    // The collector must do nothing that shows, so it lets the gate run out.
    if (reason === "collected") this.thread = undefined;
    this.giveUpWait();
  }

  private giveUpWait(): void {
    const { thread } = this;
    this.wait++;
    this.thread = this.sleep = this.shutSince = undefined;
    if (thread) endAfterStep(this.scope, () => this.cancel(thread));
  }

  /** A gate that ignores this has nothing to clean up, and may never end. So the scope does not wait for it. */
  private cancel(thread: Thread<unknown>): void {
    if (cancelAll([thread])) finishWithin(this.scope, thread);
  }
}
