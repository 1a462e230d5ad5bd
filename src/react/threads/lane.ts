import { Lwt, type Awaitable, type Thread } from "../../lwt/index.js";
import { call, callToEnd, cancelAll, Fifo, observe } from "../../lwt/internal.js";
import { afterStep, runNow } from "../graph/phase.js";
import { ambient, captureForCallbacks, handlerOf, own, type Owned, type Reason } from "../graph/scope.js";
import { cancelAfterStep, finishWithin, reportUnlessCanceled } from "./cancel.js";

/**
 * What to do with a value that comes while a thread is running:
 * start another ("parallel"), let it wait its turn ("serial"), let it replace the one that is waiting ("newest"), or
 * cancel the thread and start again ("restart").
 */
export type Policy = "parallel" | "serial" | "newest" | "restart";

export interface Handlers<A, B> {
  readonly onValue?: (result: B, input: A) => void;
  readonly onError?: (error: unknown, input: A) => void;
}

/** Runs a thread for each value that is pushed. Closing it cancels its threads, and drops what is waiting. */
export class Lane<A, B> implements Owned {
  private readonly who: string;
  private readonly policy: Policy;
  private readonly f: (value: A) => Awaitable<B>;
  private readonly handlers: Handlers<A, B>;
  readonly storage = captureForCallbacks();
  readonly scope = ambient.scope;
  private readonly waiting = new Fifo<A>();
  /** Those whose result is wanted. */
  private readonly running = new Set<Thread<B>>();
  private onIdle: (() => void) | undefined = undefined;
  /** Whether `pump` is on the stack, so that threads which finish at once make a loop and not a recursion. */
  private pumping = false;
  private closed = false;
  private mustFinish = false;

  constructor(who: string, policy: Policy, f: (value: A) => Awaitable<B>, handlers: Handlers<A, B>) {
    this.who = who;
    this.policy = policy;
    this.f = f;
    this.handlers = handlers;
    own(this);
  }

  readonly push = (value: A): void => {
    if (this.closed) return;
    if (this.policy === "newest" || this.policy === "restart") this.waiting.clear();
    this.waiting.push(value);
    this.pump();
  };

  /** Calls `onIdle` once nothing is running or waiting. */
  whenIdle(onIdle: () => void): void {
    this.onIdle = onIdle;
    this.pump();
  }

  /** Has closing leave its work to finish, unless that is of a kind that goes stale. */
  letFinish(): void {
    this.mustFinish = this.policy !== "restart";
  }

  close(reason: Reason): void {
    // The collector must do nothing that shows, so it lets the work run out.
    if (reason === "collected") return;
    if (this.mustFinish) {
      this.scope!.countUnfinished(1);
      return afterStep({ run: () => this.whenIdle(() => this.scope!.countUnfinished(-1)) }, undefined);
    }
    this.closed = true;
    this.onIdle = undefined;
    this.waiting.clear();
    cancelAfterStep(this.scope, this.disown(), this.storage);
  }

  private cancel(threads: readonly Thread<B>[]): void {
    cancelAll(threads);
    for (const thread of threads) finishWithin(this.scope, thread);
  }

  private disown(): Thread<B>[] {
    const threads = [...this.running];
    this.running.clear();
    return threads;
  }

  private pump(): void {
    if (this.pumping) return;
    this.pumping = true;
    runNow(this, undefined);
    this.pumping = false;
    const { onIdle } = this;
    if (!onIdle || this.running.size > 0) return;
    this.onIdle = undefined;
    onIdle();
  }

  /** Starts what may start. It is a job, so that calls run as observers do, whoever woke the lane. */
  run(): void {
    while (this.waiting.size > 0) {
      if (this.running.size === 0 || this.policy === "parallel") this.start(this.waiting.shift());
      else if (this.policy === "restart") this.cancel(this.disown());
      else break;
    }
  }

  private start(value: A): void {
    // Where calls must not overlap, an async function keeps its turn to the end. Stale work is simply left behind.
    const thread = (this.policy === "restart" ? call : callToEnd)(this.who, this.f, value);
    const { onValue, onError = (error: unknown) => reportUnlessCanceled(this.scope, error) } = this.handlers;
    const wanted = !this.closed;
    // Two calls may give the same thread, and each needs a member of its own.
    const member = this.running.has(thread) ? Lwt.map((result) => result, thread) : thread;
    const settle = (deliver: () => void, unwanted?: () => void): void => {
      try {
        if (this.running.has(member)) deliver();
        else unwanted?.();
      } catch (error) {
        handlerOf(this.scope)(error);
      } finally {
        this.running.delete(member);
        this.pump();
      }
    };
    if (wanted) this.running.add(member);
    observe(
      this.who,
      member,
      (result) => settle(() => onValue?.(result, value)),
      (error) =>
        settle(
          () => onError(error, value),
          () => error instanceof Lwt.Canceled || onError(error, value),
        ),
    );
    if (!wanted) this.cancel([member]);
  }
}
