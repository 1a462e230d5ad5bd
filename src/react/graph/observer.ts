import type { ReadonlySignal } from "@preact/signals-core";
import { type Storage } from "../../lwt/internal.js";
import { areObserversMuted } from "./feedback.js";
import { nextSerial, observers, type Job } from "./jobs.js";
import { Link } from "./link.js";
import type { Handle, Node } from "./node.js";
import { afterStep, build, holdObservers } from "./phase.js";
import type { Place } from "./ring.js";
import { ambient, captureForCallbacks, type Mailbox, type Owned } from "./scope.js";
import { NONE, type End } from "./values.js";
import { watching } from "./watcher.js";

/** Calls a function after the step, with each value that its node hears. It is made and started inside `build`. */
export class Observer<T> implements Job<T>, Owned {
  readonly storage: Storage = captureForCallbacks();
  scope = ambient.scope;
  readonly serial = nextSerial();
  /** Whatever is still queued for it is then dropped. */
  closed = false;
  node: Node<never> | undefined = undefined;
  private readonly mailbox: Mailbox = ambient.scope?.mailbox ?? observers;
  private place: Place | undefined = undefined;
  private readonly onValue: (value: T) => void;

  constructor(onValue: (value: T) => void) {
    this.onValue = onValue;
  }

  /** For the rule of its node. Nothing reads that, so it is never evaluated early. */
  hear(value: T): typeof NONE {
    this.mailbox.add(this, value);
    return NONE;
  }

  start(node: Node<never>): void {
    if (this.scope?.closed) node.finish();
    this.node = node.keep();
    this.place = this.scope?.add(this);
  }

  /** Starts it on an event, and gives its node. `rule` is to call `hear`. */
  listen<A>(event: Handle<A>, rule: (value: A) => typeof NONE, onEnd: (end: End) => void): Link<A, never> {
    const { storage, scope, serial } = this;
    const run = (end: End): unknown => this.closed || (this.close(), onEnd(end));
    const link = new Link<A, never>(event, 0, rule, undefined);
    link.onEnd = (end) => this.mailbox.add({ storage, scope, serial, run }, end);
    this.start(link);
    return link;
  }

  run(value: T): void {
    const { onValue } = this;
    if (!this.closed && !areObserversMuted()) onValue(value);
  }

  close(): void {
    this.closed = true;
    this.place?.leave();
    this.node!.finish();
  }
}

/** Gives `deliver` the present value of `signal`, at once if no step is under way, and then each new one. */
export function follow<T>(signal: ReadonlySignal<T>, deliver: (value: T) => void): void {
  holdObservers(() => {
    const observer = new Observer(deliver);
    const initial = build(() => {
      const initial = signal.peek();
      observer.start(
        watching<T, never, T>(signal, 0, initial, (value, self) =>
          Object.is(value, self.state) ? NONE : observer.hear((self.state = value)),
        ),
      );
      return initial;
    });
    afterStep(observer, initial);
  });
}
