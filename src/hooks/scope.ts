import { useEffect, useInsertionEffect, useMemo, useState, version } from "react";
import { checkFlag, checkFunction } from "../lwt/internal.js";
import type { Scoped, ScopeOptions } from "../react/index.js";
import { StillCopy } from "../react/internal.js";
import { checkDeps, useEarlyEffect, useLatest } from "./common.js";
import { rootScope } from "./root-scope.js";

/**
 * From React 19.2 on, `<Activity>` takes down all effects but insertion effects, so only those show an unmounting. Before
 * that there is no `<Activity>`, and React skips their cleanup in a tree that Suspense is hiding.
 */
function hasActivity(): boolean {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  return major > 19 || (major === 19 && minor >= 2);
}

/** The scope for one list of dependencies. */
class Lifetime<T> {
  readonly still: StillCopy<T>;
  isUnmounted = false;
  private live: Scoped<T> | undefined = undefined;

  constructor(make: () => T) {
    this.still = new StillCopy(make);
  }

  /** Gives the live scope, if this has had to make it. */
  start(make: () => T, options: ScopeOptions): Scoped<T> | undefined {
    if (this.live) return undefined;
    this.live = rootScope(() => this.still.makeLive(make), options);
    return this.live;
  }

  end(): void {
    this.live?.dispose();
    this.live = undefined;
  }
}

/**
 * What `make` gives, from a `scope` that lives as long as the component, or until `deps` change. It lasts while
 * `<Activity>` hides the component, and hears what children send from `useEffect` as they mount.
 *
 *     const total = useValue(useScope(() => S.fold(add, 0, amounts), [amounts]));
 *
 * A render must start nothing. So the first one, and any on a server, gets a still copy: `make` is called in a scope
 * that has ended already, where signals have their first values, and no notifier, gate or `spawn` runs. The live one
 * comes with the next render, before the browser paints, and what is sent or set through the copy goes on to it, unless
 * an effect that runs again repeats that. So do in `make` only what a scope can end, and list the result among the
 * `deps` of an effect that observes it.
 *
 * While the component is hidden, the scope keeps its state and goes on running, and afterwards the hook gives the same
 * result. So open a connection in an effect, and not here, if it should close meanwhile.
 *
 * The options are those of `scope`. The failure of a combinator's function, a gate or a notifier that `make` made goes
 * to `onError`, or else is reported.
 */
export function useScope<T>(make: () => T, deps: readonly unknown[], options: ScopeOptions = {}): T {
  checkFunction("useScope", make);
  checkDeps("useScope", deps);
  const flush = checkFlag("useScope", options, "flush");
  if (options.onError !== undefined) checkFunction("useScope (onError)", options.onError);
  const latest = useLatest(options.onError);
  const lifetime = useMemo(() => new Lifetime(make), deps);
  const [live, setLive] = useState<{ readonly of: object; readonly value: T }>();
  const onError = (error: unknown): unknown => (latest.current ?? options.onError!)(error);
  const start = (): void => {
    const made = lifetime.start(make, { flush, onError: options.onError && onError });
    if (made) setLive({ of: lifetime, value: made.value });
  };

  // The scope's callbacks may set state, which an insertion effect must not. So it only says when the end has come.
  useInsertionEffect(() => {
    lifetime.isUnmounted = false;
    return () => {
      lifetime.isUnmounted = true;
      // In a hidden tree, no other cleanup follows.
      void Promise.resolve().then(() => lifetime.isUnmounted && lifetime.end());
    };
  }, [lifetime]);
  useEarlyEffect(() => (start(), () => (lifetime.isUnmounted ? lifetime.end() : undefined)), [lifetime]);
  useEffect(() => (start(), hasActivity() ? undefined : () => lifetime.end()), [lifetime]);
  const isLive = live?.of === lifetime;
  // After all the effects that the live value has run again.
  useEffect(() => {
    if (isLive) void Promise.resolve().then(() => lifetime.still.passOnWrites());
  }, [isLive, lifetime]);
  return (isLive ? live : lifetime.still).value;
}
