import type { ReadonlySignal } from "@preact/signals-core";
import { capture, type Storage } from "../../lwt/internal.js";
import { isSame, NONE, type End, type Node } from "./node.js";
import { nextSerial, observers, telling, type Job } from "./queue.js";
import { ambient, type Mailbox, type Member, type Owned } from "./scope.js";
import { build, holdObservers, invoke } from "./step.js";
import { watching } from "./ties.js";

/** Calls a function after the step, with each value that its node hears. It is made and started inside `build`. */
export class Observer<T> implements Job<T>, Owned {
  readonly storage: Storage = capture();
  readonly serial = nextSerial();
  /** False once closed. Whatever was still queued for it is dropped. */
  active = true;
  private readonly mailbox: Mailbox = ambient.scope?.mailbox ?? observers;
  private place: Member | undefined = undefined;
  private readonly onValue: (value: T) => void;
  private node: Node<never> | undefined = undefined;

  constructor(onValue: (value: T) => void) {
    this.onValue = onValue;
  }

  /** For the rule of its node. Nothing reads that, so it is never evaluated early. */
  hear(value: T): typeof NONE {
    this.mailbox.add(this, value);
    return NONE;
  }

  start(node: Node<never>, onEnd?: (end: End) => void): this {
    const { storage, serial } = this;
    const run = (end: End): unknown => this.active && (this.close(), onEnd?.(end));
    if (ambient.scope?.closed) node.finish();
    this.node = node.keep(onEnd && (() => this.mailbox.add({ storage, serial, run }, node.end!)));
    this.place = ambient.scope?.add(this);
    return this;
  }

  run(value: T): void {
    const { onValue } = this;
    if (this.active && !telling.isMuted) onValue(value);
  }

  close(): void {
    this.active = false;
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
      const rule = (value: T, self: Node<never, T>): typeof NONE =>
        isSame(value, self.state) ? NONE : observer.hear((self.state = value));
      observer.start(watching(signal, 0, initial, rule));
      return initial;
    });
    invoke(observer, initial);
  });
}
