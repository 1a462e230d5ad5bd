import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt, type Stream, type Thread } from "../../lwt/index.js";
import {
  backgroundSleep,
  call,
  cancelAll,
  checkOptions,
  observeAside,
  streamOf,
  StreamSource,
  unit,
} from "../../lwt/internal.js";
import { noteMade } from "../graph/debug.js";
import { nextSerial, observers, type Job } from "../graph/jobs.js";
import { open, type Due } from "../graph/open-step.js";
import { afterStep, isInsideStep, runNow } from "../graph/phase.js";
import { checkPreact } from "../graph/preact.js";
import type { Place } from "../graph/ring.js";
import { ambient, captureForCallbacks, type Owned } from "../graph/scope.js";
import { endAfterStep } from "../graph/stop.js";
import { NEVER, time } from "../graph/time.js";
import { NONE, type Maybe } from "../graph/values.js";
import { Watcher } from "../graph/watcher.js";
import { usersGate, type Gate } from "../pacing/gate.js";
import { finishWithin } from "../threads/cancel.js";
import { checkSignal } from "./check.js";

/** The options of `S.toStream`. */
export interface StreamOptions {
  /** Called as each value is given, before the reader has it. The next value waits for it. */
  readonly gate?: Gate | number | undefined;
}

const who = "S.toStream";

/**
 * The source of a stream of a signal's values. Nothing is fetched ahead: a change, or the end of the gate, only has it
 * look again. So a value is taken from the signal at the moment that a reader gets it, and none can go stale.
 */
class Feed<T> extends StreamSource<T> implements Due, Job<void>, Owned {
  readonly scope = ambient.scope;
  readonly serial = nextSerial();
  closed = false;
  private readonly signal: ReadonlySignal<T>;
  /** Starts the gate, in the context of whoever made the stream. */
  private readonly gate: Job<void> | undefined;
  private readonly place: Place | undefined;
  private given: Maybe<T> = NONE;
  private markedAt = NEVER;
  /** Connected only while a read is waiting for a change. */
  private watcher: Watcher<T> | undefined = undefined;
  /** The gate's thread, while it is shut. */
  private shut: Thread<unknown> | undefined = undefined;
  private sleep: { keepAlive(): void } | undefined = undefined;

  constructor(signal: ReadonlySignal<T>, gate: Gate | number | undefined) {
    super();
    this.signal = signal;
    if (gate !== undefined) this.gate = { storage: captureForCallbacks(), run: () => this.startGate(gate) };
    this.scope?.pin();
    this.place = this.scope?.addPure(this);
  }

  /** Gives a value if there is a new one. Otherwise sees to it that `run` is called when there may be. */
  override pull(): boolean {
    if (this.closed) return false;
    if (this.shut !== undefined) return (this.sleep?.keepAlive(), false);
    if (isInsideStep()) return (afterStep(this, undefined), false);
    let value: T;
    try {
      value = this.signal.peek();
      if (Object.is(value, this.given)) {
        (this.watcher ??= new Watcher(this.signal, this, this.scope)).connect();
        // To watch may run a hook, which may change the signal.
        value = this.signal.peek();
      }
    } catch (error) {
      return (void this.end({ error }), true);
    }
    if (Object.is(value, this.given)) return false;
    this.emitAlone((this.given = value));
    if (this.gate !== undefined) runNow(this.gate, undefined);
    return true;
  }

  override pump(): void {
    do this.serve();
    while (this.firstHungry() !== undefined && this.pull());
    if (this.shut !== undefined || this.clients.size === 0) this.watcher?.disconnect();
  }

  private startGate(gate: Gate | number): void {
    // No other read may take a value while the gate's function runs.
    this.shut = unit;
    const shut = (this.shut = typeof gate === "number" ? (this.sleep = backgroundSleep(gate)).thread : call(who, gate));
    if (Lwt.isSleeping(shut)) observeAside(shut, this.onGateEnd);
    else this.openGate();
    if (this.ended) this.cancelGate();
  }

  private readonly onGateEnd = (): void => {
    this.openGate();
    if (this.clients.size > 0) afterStep(this, undefined);
  };

  private openGate(): void {
    const outcome = Lwt.state(this.shut!);
    this.shut = this.sleep = undefined;
    // Whoever canceled a gate meant it to open.
    if (outcome.kind === "Fail" && !(outcome.error instanceof Lwt.Canceled)) void this.end(outcome);
  }

  private cancelGate(): void {
    const { shut } = this;
    if (shut !== undefined && cancelAll([shut])) finishWithin(this.scope, shut);
  }

  mark(): void {
    if (this.markedAt === time.now) return;
    this.markedAt = time.now;
    open.add(this);
  }

  settle(): void {
    observers.add(this, undefined);
  }

  run(): void {
    this.pump();
  }

  close(): void {
    this.closed = true;
    endAfterStep(this.scope!, () => void this.end());
  }

  override end(failure?: { readonly error: unknown }): Thread<void> {
    if (this.ended) return unit;
    this.closed = true;
    this.place?.leave();
    this.watcher?.disconnect();
    void super.end(failure);
    this.cancelGate();
    return unit;
  }
}

/**
 * `signal`, for whoever pulls: `for await`, `Stream.iter_s`, a web `Response`. The first read gives the present value.
 * A later one gives the present value if that is not the last one given, and otherwise waits for a change.
 *
 *     signal  a--b-c-d------e--
 *     read    r-------r--r-----
 *     result  a-------d-----e--
 *
 * Between reads the signal is neither read nor watched, so a stalled reader costs nothing. A read that has waited
 * resumes as an observer does, and one that is canceled loses nothing. A failure of the gate, or a throw of the signal,
 * fails the stream, and is not reported. (An `S.map` that has a value does not throw: it keeps that, and reports to its
 * scope.) The stream ends with the scope that it was made in, or when it is disposed of.
 *
 * Give each reader a stream of its own, and put one `limit` above them all. With a gate each, they read at different
 * moments, and each has the signal computed afresh.
 */
export function toStream<T>(signal: ReadonlySignal<T>, options: StreamOptions = {}): Stream.Stream<T> {
  checkSignal(who, signal);
  checkOptions(who, options);
  checkPreact();
  const gate = options.gate === undefined ? undefined : usersGate(who, options.gate);
  return streamOf(noteMade(who, new Feed(signal, gate)));
}
