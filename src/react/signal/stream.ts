import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt, type Stream, type Thread } from "../../lwt/index.js";
import {
  afterCancel,
  backgroundSleep,
  call,
  cancelAll,
  checkOptions,
  observe,
  resolve,
  sleeping,
  streamOf,
  StreamSource,
  unit,
  type Claim,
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
import { isNone, NONE, type Maybe } from "../graph/values.js";
import { Watcher } from "../graph/watcher.js";
import { usersGate, type Gate } from "../pacing/gate.js";
import { pipeable, type Tail } from "../pipeable.js";
import { finishWithin } from "../threads/cancel.js";
import { checkSignal } from "./check.js";

export interface StreamOptions {
  /** Called as each value is given, before the reader has it. The next value waits for it. */
  readonly gate?: Gate | number | undefined;
}

/**
 * Feeds a stream from a signal. A wait carries no value: it only ends, and the stream then pulls again. So a value is
 * taken from the signal at the moment that a reader gets it, and none can go stale in between.
 */
class Feed<T> implements Claim, Due, Job<void>, Owned {
  readonly source: StreamSource<T> = new StreamSource(
    () => this.pull(),
    () => this.release(),
  );
  readonly storage = captureForCallbacks();
  readonly scope = ambient.scope;
  readonly serial = nextSerial();
  closed = false;
  private readonly watcher: Watcher<T>;
  private readonly gate: Gate | number | undefined;
  private readonly place: Place | undefined;
  private last: Maybe<T> = NONE;
  private markedAt = NEVER;
  /** The pull that is waiting for the gate, or for a change. */
  private wait: Thread<void> | undefined = undefined;
  /** The gate's thread, while it is shut. */
  private shut: { readonly thread: Thread<unknown>; keepAlive?(): void } | undefined = undefined;

  constructor(signal: ReadonlySignal<T>, gate: Gate | number | undefined) {
    this.watcher = new Watcher(signal, this);
    this.gate = gate;
    this.scope?.pin();
    this.place = this.scope?.addPure(this);
  }

  private pull(): Thread<unknown> {
    if (this.shut === undefined && !this.closed && !isInsideStep() && this.hasNews()) return this.give();
    const wait = (this.wait = sleeping<void>(this));
    if (this.shut !== undefined) this.shut.keepAlive?.();
    else afterStep(this, undefined);
    return this.source.idle(wait);
  }

  private hasNews(): boolean {
    return isNone(this.last) || !Object.is(this.last, this.watcher.watched.peek());
  }

  private give(): Thread<void> {
    this.source.emit((this.last = this.watcher.watched.peek()));
    this.watcher.disconnect();
    if (this.gate !== undefined) runNow({ storage: this.storage, run: () => this.startGate() }, undefined);
    return unit;
  }

  private startGate(): void {
    const gate = this.gate!;
    const shut = (this.shut = typeof gate === "number" ? backgroundSleep(gate) : { thread: call("S.toStream", gate) });
    const onOpen = (): void => {
      this.shut = undefined;
      if (this.wait !== undefined) afterStep(this, undefined);
    };
    // Whoever canceled a gate meant it to open.
    const onError = (error: unknown): unknown =>
      error instanceof Lwt.Canceled ? onOpen() : this.source.end({ error });
    observe("S.toStream", shut.thread, onOpen, onError);
    if (this.closed) this.release();
  }

  mark(): void {
    if (this.markedAt === time.now) return;
    this.markedAt = time.now;
    open.add(this);
  }

  settle(): void {
    observers.add(this, undefined);
  }

  /** Has the stream pull again, unless it would only have to go on waiting. */
  run(): void {
    const { wait } = this;
    if (wait === undefined || this.closed || this.shut !== undefined) return;
    try {
      // To watch may run a hook, which may change the signal.
      if (!this.hasNews()) this.watcher.connect();
      if (!this.hasNews()) return;
    } catch {
      // The pull meets the same error.
    }
    this.wait = undefined;
    resolve(wait, undefined);
  }

  /** No one is reading any more. To unwatch may run a hook, which is users' code. */
  withdraw(): void {
    this.wait = undefined;
    afterCancel(() => this.wait ?? this.watcher.disconnect());
  }

  close(): void {
    this.closed = true;
    endAfterStep(this.scope!, () => this.source.end());
  }

  private release(): void {
    const { shut } = this;
    this.closed = true;
    this.place?.leave();
    this.watcher.disconnect();
    if (shut && cancelAll([shut.thread])) finishWithin(this.scope, shut.thread);
  }
}

/**
 * `signal`, for whoever pulls: `for await`, `Stream.iter_s`, a web `Response`. The first read gives the present value. A
 * later one gives the present value if that is not the last one given, and otherwise waits for a change.
 *
 *     signal  a--b-c-d------e--
 *     read    r-------r--r-----
 *     result  a-------d-----e--
 *
 * Between reads the signal is neither read nor watched, so a stalled reader costs nothing. A read that has waited
 * resumes as an observer does, and one that is canceled loses nothing. A failure of the gate, or a throw of the signal,
 * fails the stream, and is not reported. The stream ends with the scope that it was made in, or when it is disposed of.
 */
export function toStream<T>(signal: ReadonlySignal<T>, options?: StreamOptions): Stream.Stream<T>;
export function toStream<T>(options?: StreamOptions): (signal: ReadonlySignal<T>) => Stream.Stream<T>;
export function toStream<T>(...tail: Tail): Stream.Stream<T> | ((signal: ReadonlySignal<T>) => Stream.Stream<T>) {
  const who = "S.toStream";
  return pipeable(tail, (signal: ReadonlySignal<T>, options: StreamOptions = {}) => {
    checkSignal(who, signal);
    checkOptions(who, options);
    checkPreact();
    const gate = options.gate === undefined ? undefined : usersGate(who, options.gate);
    return streamOf(noteMade(who, new Feed(signal, gate)).source);
  });
}
