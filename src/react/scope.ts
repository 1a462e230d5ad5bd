import { Lwt, type Thread } from "../lwt/index.js";
import { capture, checkFlag, checkFunction, resolve, sleeping, unit } from "../lwt/internal.js";
import { noteMade } from "./graph/debug.js";
import { Guests } from "./graph/guests.js";
import type { Job } from "./graph/jobs.js";
import { afterStep } from "./graph/phase.js";
import { ambient, Scope } from "./graph/scope.js";
import { stop } from "./graph/stop.js";
import { flushBeforeEnd } from "./pacing/flush-all.js";
import { reportRejection } from "./threads/cancel.js";

/** What `scope` gives. `using` disposes of it, and `await using` closes it. */
export interface Scoped<T> extends Disposable, AsyncDisposable {
  /** What the function returned. */
  readonly value: T;
  /**
   * Ends all that the function made. Doing so again does nothing.
   *
   * Its signals stop at their present values. Disposing does not compute a view that is behind a shut gate, though, nor
   * any view in the middle of a step. Such a view is computed if you read it later. If one of its inputs has changed by
   * then, it keeps its old value instead.
   */
  dispose(this: void): void;
  /**
   * `dispose`, and a thread that returns once the threads that this canceled have cleaned up, and the calls that
   * `flush` left to finish have ended: so those must not wait for it. It never fails: their failures are reported.
   * Canceling it stops only the waiting.
   */
  close(this: void): Thread<void>;
}

/** The options of `scope` and `useScope`. */
export interface ScopeOptions {
  /**
   * Gets what would be reported from anything made in the scope, or by its callbacks, in place of the hook, whoever set
   * it off. A notifier's own `onError` comes first. If this throws or its thread fails, the next scope out gets that.
   * It may dispose of the scope, so it is never called before `scope` has returned: earlier failures come on the next
   * turn of the event loop.
   */
  readonly onError?: ((error: unknown) => unknown) | undefined;
  /**
   * Before the scope ends, its limits, debounces and batches let out what they hold, the upper ones first, and its
   * observers hear it. The calls of `notify_p`, `notify_s` and their kin, running or waiting, are then left to finish.
   * Inside a `step` or a combinator's function, all of that happens once the step is over.
   *
   * This holds wherever the scope is ended from, and also when a scope around it ends it. `close` waits for the calls
   * that are left. The graph has ended by then, so no one hears what a slow `E.map_s` gives: save in the notifier.
   */
  readonly flush?: boolean | undefined;
}

/** The scope behind a `Scoped`. */
class UsersScope extends Scope {
  override isUsers = true;
  private finished: Thread<void> | undefined = undefined;

  dispose(): void {
    if (!this.closed && !this.putsOffEnd?.(this, "stopped")) stop(this);
  }

  whenFinished(): Thread<void> {
    return this.unfinished === 0 ? unit : Lwt.protected((this.finished ??= sleeping(undefined)));
  }

  override countUnfinished(change: 1 | -1): void {
    super.countUnfinished(change);
    const { finished } = this;
    if (this.unfinished > 0 || finished === undefined) return;
    this.finished = undefined;
    resolve(finished, undefined);
  }

  /** Gives `onError` the failures of what `make` makes. Those that come meanwhile are held back. */
  runHandling<T>(make: () => T, onError: (error: unknown) => unknown): T {
    const handler: Job<unknown> = {
      storage: capture(),
      scope: this.parent,
      run: (error) => {
        reportRejection(this.parent, onError(error));
      },
    };
    const held: unknown[] = [];
    const deliver = (): void => {
      while (held.length > 0) afterStep(handler, held.shift());
    };
    let isMaking = true;
    this.onError = (error) => {
      held.push(error);
      if (!isMaking) deliver();
    };
    this.guests = new Guests(this.onError);
    try {
      return this.run(make);
    } finally {
      isMaking = false;
      if (held.length > 0) {
        this.countUnfinished(1);
        // The sleep is for a virtual clock, which moves with no turn of the event loop.
        Lwt.onTermination(Lwt.pick([Lwt.pause(), Lwt.sleep(0)]), () => (deliver(), this.countUnfinished(-1)));
      }
    }
  }
}

/**
 * Calls `make`, and gives a disposable that ends what it made of ours: events and signals stop, notifiers are disabled,
 * and their threads are canceled, as are the waits of `E.next`, `S.waitFor` and `E.toStream`. Scopes nest. If `make`
 * throws, what it had made ends at once, and the caller gets the error, which is not reported.
 *
 *     const viewer = scope(() => S.notify(send, S.map(filter, frame)), { onError: () => viewer.dispose() });
 *
 * It owns only what `make` makes before it returns: not what comes after an `await` or from a later callback, nor
 * Preact's effects, RxJS's subscriptions or other threads. For a thread that it does own, with all that this makes, use
 * `spawn`.
 *
 * A failure ends nothing in a scope unless you say so, whereas the first failure in a `Switch` ends the rest, and is
 * its result. Each can own the other, and waits for its cleanup:
 *
 *     const page = scope(() => spawn(() => Switch.withSwitch(work))); // a scope owns a Switch
 *     Switch.addHook(app, page.close); // a Switch owns a scope
 */
export function scope<T>(make: () => T, options: ScopeOptions = {}): Scoped<T> {
  checkFunction("scope", make);
  // As in `makers.map(scope)`, which also passes an index.
  if (typeof options === "number") options = {};
  const mustFlush = checkFlag("scope", options, "flush");
  const { onError } = options;
  if (onError !== undefined) checkFunction("scope (onError)", onError);
  const parts = noteMade("scope", new UsersScope(ambient.scope));
  if (mustFlush) flushBeforeEnd(parts);
  const dispose = (): void => parts.dispose();
  const close = (): Thread<void> => (dispose(), parts.whenFinished());
  const scoped = { value: onError ? parts.runHandling(make, onError) : parts.run(make), dispose, close } as Scoped<T>;
  // In the literal, these two would be a fifth of the cost of a limited view.
  scoped[Symbol.dispose] = dispose;
  scoped[Symbol.asyncDispose] = () => close().then();
  return scoped;
}
