import type { ReadonlySignal } from "@preact/signals-core";
import { current, type Storage } from "../../lwt/internal.js";
import { isSame, type End, type Node } from "./node.js";
import { enqueue, type Job } from "./queue.js";
import { ambient, type Owned, type Scope } from "./scope.js";
import { Source, type Listener } from "./source.js";
import { build, fault, holdObservers, invoke, listen, markDue, open } from "./step.js";
import { time, type Due } from "./time.js";
import { depend, Leaf } from "./tree.js";

let made = 0;

/**
 * What makes a part of the graph eager: its `check` runs in every step that touches what it read last time. It may run
 * more often than that. Watchers are made and started inside `build`.
 */
export abstract class Watcher implements Listener, Owned {
  readonly serial = made++;
  /** False once closed. Whatever was still queued for it is dropped. */
  active = true;
  private readonly scope: Scope | undefined = ambient.scope;
  private readonly guards = this.scope?.guards ?? [];
  private leave: (() => void) | undefined = undefined;

  abstract check(): void;

  /** Starts watching. `event`, if any, is the one that `check` polls; `direct` says that it reads nothing else. */
  start(event?: Node<unknown>, direct = false): this {
    const source = direct && event?.anchor instanceof Source ? event.anchor : undefined;
    if (!source) event?.anchor.track();
    event?.retain();
    const leaf = source ? undefined : this.plant();
    source?.setListener(this, event);
    this.leave = () => {
      source?.setListener(this);
      leaf?.detach();
      event?.release();
    };
    this.scope?.add(this);
    if (this.active) this.check();
    return this;
  }

  private plant(): Leaf {
    listen();
    open();
    return new Leaf(this);
  }

  runAsLeaf(): void {
    const { guards } = this;
    time.computing++;
    try {
      for (let i = 0; i < guards.length && this.leave; i++) depend(guards[i]);
      if (this.leave !== undefined) this.check();
    } catch (error) {
      fault(error);
    }
    time.computing--;
  }

  /** Stops watching. What is already queued still arrives. */
  protected unwatch(): void {
    const { leave } = this;
    this.leave = undefined;
    leave?.();
  }

  close(): void {
    this.active = false;
    this.scope?.remove(this);
    this.unwatch();
  }
}

/** Keeps a stateful node up to date, until `refresh` says that it has ended. */
export class Keeper extends Watcher {
  private readonly refresh: () => "ended" | void;

  constructor(refresh: () => "ended" | void) {
    super();
    this.refresh = refresh;
  }

  check(): void {
    if (this.refresh() === "ended") this.close();
  }
}

/** A watcher that calls a function after the step. */
abstract class Observer<T> extends Watcher implements Due, Job<T> {
  readonly storage: Storage = current.storage;
  private readonly onValue: (value: T) => void;
  private dueAt = 0;

  constructor(onValue: (value: T) => void) {
    super();
    this.onValue = onValue;
  }

  abstract commit(): void;

  protected markDue(): void {
    if (this.dueAt === time.now) return;
    this.dueAt = time.now;
    markDue(this);
  }

  run(value: T): void {
    const { onValue } = this;
    if (this.active) onValue(value);
  }
}

export class EventObserver<T> extends Observer<T> {
  private readonly event: Node<T>;
  private readonly onEnd: (end: End) => void;
  private ended = false;

  constructor(event: Node<T>, onValue: (value: T) => void, onEnd: (end: End) => void) {
    super(onValue);
    this.event = event;
    this.onEnd = onEnd;
    this.start(event, true);
  }

  check(): void {
    if (this.event.poll() || this.event.end) this.markDue();
  }

  commit(): void {
    const { stamp, value, end } = this.event;
    if (this.ended) return;
    if (stamp === time.now) enqueue(this, value);
    if (!end) return;
    this.ended = true;
    this.unwatch();
    enqueue({ storage: this.storage, run: () => this.active && (this.close(), this.onEnd(end)) }, undefined);
  }
}

/** Hears of changes only: `initial` is the value that its maker has seen. */
export class SignalObserver<T> extends Observer<T> {
  private readonly signal: ReadonlySignal<T>;
  /** Called as a step that changed the signal closes, before any observer runs. */
  private readonly onCommit: (() => void) | undefined;
  private told: T;
  private latest: T;

  constructor(signal: ReadonlySignal<T>, initial: T, onValue: (value: T) => void, onCommit?: () => void) {
    super(onValue);
    this.signal = signal;
    this.onCommit = onCommit;
    this.told = this.latest = initial;
    this.start();
  }

  check(): void {
    this.latest = this.signal.value;
    if (!isSame(this.latest, this.told)) this.markDue();
  }

  commit(): void {
    if (isSame(this.latest, this.told)) return;
    this.told = this.latest;
    this.onCommit?.();
    enqueue(this, this.told);
  }
}

/** Gives `deliver` the present value of `signal`, at once if no step is under way, and then each new one. */
export function follow<T>(signal: ReadonlySignal<T>, deliver: (value: T) => void): void {
  holdObservers(() => {
    const [observer, initial] = build(() => {
      const initial = signal.peek();
      return [new SignalObserver(signal, initial, deliver), initial] as const;
    });
    invoke(observer, initial);
  });
}
