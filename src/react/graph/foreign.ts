import type { Observable, Observer, Unsubscribable } from "rxjs";
import { COMPLETE, type End } from "./node.js";
import { occur, Source } from "./source.js";
import { fault, submit } from "./step.js";

interface Subscribable<T> {
  subscribe(observer: Observer<T>): Unsubscribable;
}

/** An Observable that is not ours, as a source: subscribed once while it is needed, and afresh if it is needed again. */
export class Foreign<T> extends Source<T> {
  private readonly observable: Subscribable<T>;
  /** The identity of the present subscription, since what an earlier one emitted may still be waiting for its step. */
  private connection: { subscription?: Unsubscribable } | undefined = undefined;

  constructor(observable: Subscribable<T>) {
    super();
    this.isCold = true;
    this.observable = observable;
  }

  protected override connect(): void {
    const connection: { subscription?: Unsubscribable } = (this.connection = {});
    if (this.end) this.setEnd(undefined);
    const write = <Value>(apply: (value: Value) => void): ((value: Value) => void) => {
      const ifCurrent = (_origin: unknown, value: Value): unknown => this.connection === connection && apply(value);
      return (value) => submit(this, ifCurrent, value);
    };
    const fail = write((error: unknown) => this.setEnd({ failed: true, error }));
    try {
      connection.subscription = this.observable.subscribe({
        next: write((value: T) => occur(this, value)),
        error: fail,
        complete: write<void>(() => this.setEnd(COMPLETE)),
      });
    } catch (error) {
      fail(error);
    }
  }

  protected override disconnect(): void {
    const { connection } = this;
    this.connection = undefined;
    try {
      connection?.subscription?.unsubscribe();
    } catch (error) {
      fault(error);
    }
  }

  private setEnd(end: End | undefined): void {
    this.end = end;
    this.touch();
  }
}

const known = new WeakMap<object, unknown>();

export function foreignSource<T>(observable: Observable<T>): Source<T> {
  if (!known.has(observable)) known.set(observable, new Foreign(observable));
  return known.get(observable) as Source<T>;
}
