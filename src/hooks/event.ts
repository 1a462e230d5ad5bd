import { useEffect, useInsertionEffect, useMemo, useRef } from "react";
import type { Observable } from "rxjs";
import { checkFunction, report } from "../lwt/internal.js";
import { E, type Scoped } from "../react/index.js";
import { handleOf } from "../react/internal.js";
import { useEarlyEffect, useLatest, useSteadySource } from "./common.js";
import { rootScope } from "./root-scope.js";

/** Listens from before any other effect of its commit. React allows no update that early, so the first values wait. */
class Listener<T> {
  private readonly event: Observable<T>;
  private readonly f: (value: T) => unknown;
  private listening: Scoped<unknown> | undefined = undefined;
  private early: T[] | undefined = undefined;

  constructor(event: Observable<T>, f: (value: T) => unknown) {
    this.event = event;
    this.f = f;
  }

  startEarly(): void {
    if (this.listening) return;
    this.early = [];
    this.listen();
    // A tree that is hidden has no further effects.
    void Promise.resolve().then(() => this.early && this.stop());
  }

  start(): void {
    this.listen();
    while (this.early?.length) {
      try {
        this.f(this.early.shift() as T);
      } catch (error) {
        report(error);
      }
    }
    this.early = undefined;
  }

  private listen(): void {
    const hear = (value: T): unknown => (this.early ? this.early.push(value) : this.f(value));
    this.listening ??= rootScope(() => E.notify(hear, this.event));
  }

  stop(): void {
    this.listening?.dispose();
    this.listening = this.early = undefined;
  }
}

/**
 * Calls the newest `f` with each occurrence of `event` while the component is mounted, and not hidden by `<Activity>`.
 * That includes what its children send from `useEffect` as they mount and, on React, from their first layout effects.
 * Shown again, it hears what comes from then on. A throw is reported.
 */
export function useEvent<T>(event: Observable<T>, f: (value: T) => void): void {
  handleOf("useEvent", event);
  checkFunction("useEvent", f);
  useSteadySource("useEvent", event);
  const latest = useLatest(f);
  const listener = useMemo(() => new Listener(event, (value) => latest.current(value)), [event]);
  const previous = useRef(listener);
  useInsertionEffect(() => {
    if (previous.current !== listener) previous.current.stop();
    (previous.current = listener).startEarly();
  }, [listener]);
  // Suspense takes layout effects down while it shows a fallback, and leaves this other kind alone.
  useEarlyEffect(() => listener.start(), [listener]);
  useEffect(() => (listener.start(), () => listener.stop()), [listener]);
}
