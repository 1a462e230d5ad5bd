import { capture, current, report, type Storage } from "../../lwt/internal.js";
import { whenCollected } from "./collector.js";
import type { Guests } from "./guests.js";
import type { Job } from "./jobs.js";
import { Place } from "./ring.js";
import { weakly, type Reference } from "./weak.js";

/** Why something ends: it was asked to, `S.bind` has switched away from it, or no one can reach it any more. */
export type Reason = "stopped" | "switched" | "collected";

export interface Owned {
  close(reason: Reason): void;
}

/** Where observers put their jobs. */
export interface Mailbox {
  add<T>(job: Job<T>, value: T): void;
  /** Runs them now, if they need not wait for the others. */
  flush?(): void;
}

/** The scope that owns whatever is made now. Users' callbacks run with none, whoever happens to set them off. */
export const ambient = current as { scope: Scope | undefined; storage: Storage };

/** Things that end together: what `scope` or an `S.bind` callback made, or the parts of one combinator. */
export class Scope implements Owned {
  closed = false;
  /** Whether an observer or a waiting thread has been made inside it, which the collector must never end. */
  pinned = false;
  /** Whether it is users' code that makes things in it. */
  isUsers = false;
  /** The nearest handler of failures. It never throws. */
  onError: ((error: unknown) => void) | undefined;
  /** The scope that goes with that handler. */
  guests: Guests | undefined;
  /** Asked before it is closed. If this says yes, it has undertaken to close the scope later. */
  putsOffEnd: ((scope: Scope, reason: Reason) => boolean) | undefined = undefined;
  /** Is given the `send` or `set` of each source that users' code makes in it, and gives what they get in its place. */
  onSource: (<T>(write: (value: T) => void) => (value: T) => void) | undefined = undefined;
  /** Set in the private graph of an RxJS subscriber, whose observers need not wait for the others. */
  mailbox: Mailbox | undefined;
  readonly parent: Scope | undefined;
  /** How many things in it have been told to end, and have yet to. */
  protected unfinished = 0;
  private isRunning = false;
  private readonly items = new Place<Owned>();
  private readonly place: Place | undefined;

  /** One that `isPure` does nothing unless something needs it, so its parent need not keep it. */
  constructor(parent: Scope | undefined, isPure = false) {
    this.onError = parent?.onError;
    this.guests = parent?.guests;
    this.mailbox = parent?.mailbox;
    this.parent = parent;
    if (parent?.closed) this.closed = true;
    else this.place = isPure ? parent?.addPure(this) : parent?.add(this);
  }

  add(item: Owned): Place | undefined {
    if (!this.closed) return this.items.add(item);
    item.close("stopped");
    return undefined;
  }

  /** Adds `item` as if it were the oldest. The scope must be open. */
  addFirst(item: Owned): Place | undefined {
    return this.items.next.add(item);
  }

  /** Adds what needs no disposal. A thread may make such things for ever, so those of a thread are held weakly. */
  addPure(item: Owned): Place | undefined {
    if (this.isRunning || this.closed) return this.add(item);
    const weak = new WeakItem(item);
    return (weak.place = this.items.add(weak));
  }

  /** All that it owns, oldest first, through the scopes inside it that it `enters`. */
  everything(enters = (_inner: Scope) => true, found: Owned[] = []): Owned[] {
    for (let place = this.items.next; place !== this.items; place = place.next) {
      const item = place.item instanceof WeakItem ? place.item.reference.deref() : place.item;
      if (item instanceof Scope && enters(item)) item.everything(enters, found);
      else if (item) found.push(item);
    }
    return found;
  }

  contains(other: Scope | undefined): boolean {
    return other !== undefined && (other === this || this.contains(other.parent));
  }

  pin(): void {
    this.pinned = true;
    this.parent?.pin();
  }

  /** Is how the core of threads reports a failure under `spawn`. */
  report(error: unknown): void {
    handlerOf(this)(error);
  }

  /** Says that something in it has begun to end, or with -1, that it has finished. */
  countUnfinished(change: 1 | -1): void {
    this.unfinished += change;
    this.parent?.countUnfinished(change);
  }

  /** Calls `make`, and owns what it makes. If it throws, that ends at once. */
  run<T>(make: () => T): T {
    const { isRunning } = this;
    const outer = ambient.scope;
    ambient.scope = this;
    this.isRunning = true;
    try {
      return make();
    } catch (error) {
      this.close("switched");
      throw error;
    } finally {
      this.isRunning = isRunning;
      ambient.scope = outer;
    }
  }

  /** Newest first, so that observers go before the nodes that they observe. */
  close(reason: Reason): void {
    if (reason !== "collected" && this.putsOffEnd?.(this, reason)) return;
    this.closed = true;
    this.place?.leave();
    const { items } = this;
    while (items.previous !== items) items.previous.leave().close(reason);
  }
}

/** Stands for an item in its scope, until that is collected. */
class WeakItem implements Owned {
  readonly reference: Reference<Owned>;
  place: Place | undefined = undefined;

  constructor(item: Owned) {
    this.reference = weakly(item);
    whenCollected(item, this);
  }

  close(reason: Reason): void {
    this.place!.leave();
    this.reference.deref()?.close(reason);
  }
}

/** A scope inside `parent` in which users' code is to run. */
export function usersScope(parent: Scope | undefined): Scope {
  const scope = new Scope(parent);
  scope.isUsers = true;
  return scope;
}

/** Puts `item` in the ambient scope, if there is one. */
export function own<T extends Owned>(item: T): T {
  ambient.scope?.add(item);
  return item;
}

/** What users get for the `send` or `set` of a source that they have just made. Combinators' own sources do not count. */
export function usersWrite<T>(write: (value: T) => void): (value: T) => void {
  for (let scope = ambient.scope; scope?.isUsers; scope = scope.parent)
    if (scope.onSource) return scope.onSource(write);
  return write;
}

/** The context for the callbacks of what is being made. */
export function captureForCallbacks(): Storage {
  return ambient.scope?.guests?.capture() ?? capture();
}

/** Where the failures of what `scope` owns go. */
export function handlerOf(scope: Scope | undefined): (error: unknown) => void {
  return scope?.onError ?? report;
}
