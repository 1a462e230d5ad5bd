/*
 * Finds the failures that no one ever looks at. A failure is known by its error, so it counts once however many threads
 * it passes through, and a look through any of them is enough. It is lost when the last of those threads is collected,
 * or at exit. A host with no `FinalizationRegistry` cannot tell, so there it is forgotten.
 */
import { Canceled, misuse } from "./errors.js";
import { hasOwnHook, report } from "./hook.js";
import { attempt, host } from "./host.js";
import { tracer } from "./tracer.js";

/** What becomes of a failure that no one has looked at. */
type Mode = "warn" | "strict" | "quiet";

interface Failure {
  readonly error: unknown;
  /** Its threads that `collector` has not been told of. Most failures are looked at before it is worth telling. */
  young: object[];
  /** How many of the others are alive. */
  registered: number;
}

let mode: Mode = "warn";
const unseen = /* @__PURE__ */ new Map<unknown, Failure>();
/** Those of `unseen` that have young threads. */
const recent = /* @__PURE__ */ new Set<Failure>();
/** Errors that, like `Canceled`, are no news however often they are dropped. */
export const harmless = /* @__PURE__ */ new WeakSet<object>();
let isRegistrationDue = false;
/** `undefined` until the first failure, and `null` if the host has none. */
let collector: FinalizationRegistry<Failure> | null | undefined;

/** `thread` has failed. Even an error that has been looked at counts anew: it has been thrown again. */
export function noteFailure(thread: object, error: unknown): void {
  if (mode === "quiet" || error instanceof Canceled || harmless.has(error as object)) return;
  if (!unseen.has(error)) unseen.set(error, { error, young: [], registered: 0 });
  notePassage(thread, error);
}

/** `thread` has failed only because the thread that it waited for did. */
export function notePassage(thread: object, error: unknown): void {
  const failure = unseen.get(error);
  if (failure === undefined) return;
  failure.young.push(thread);
  recent.add(failure);
  if (isRegistrationDue) return;
  isRegistrationDue = true;
  void Promise.resolve().then(register);
  if (collector !== undefined) return;
  collector = attempt(() => new FinalizationRegistry(release)) ?? null;
  attempt(() => host.process?.on?.("exit", tellUnhandled));
}

/** `error` has been handed to code that deals with it. */
export function markSeen(error: unknown): void {
  tracer?.seen(error);
  const failure = unseen.get(error);
  if (failure === undefined) return;
  unseen.delete(error);
  recent.delete(failure);
}

function register(): void {
  isRegistrationDue = false;
  for (const failure of recent) {
    recent.delete(failure);
    if (!collector) {
      unseen.delete(failure.error);
      continue;
    }
    for (const thread of failure.young.splice(0)) {
      collector.register(thread, failure);
      failure.registered++;
    }
    // Until its stack is read, V8's error holds the receivers of its frames, and through them its own thread.
    attempt(() => Reflect.get(failure.error as Error, "stack"));
  }
}

function release(failure: Failure): void {
  const { error } = failure;
  if (--failure.registered > 0 || failure.young.length > 0 || unseen.get(error) !== failure) return;
  markSeen(error);
  if (mode === "strict") report(error);
  else warn(error);
}

export function warn(error: unknown): void {
  // A warning must never end the program.
  attempt(() => console.error("lwt-ts: a thread failed, and nothing has looked at it:", error));
}

/** For the exit, after which nothing can look, and an uncaught exception would come too late. */
export function tellUnhandled(): void {
  const errors = [...unseen.keys()];
  errors.forEach(markSeen);
  for (const error of errors)
    if (mode === "strict" && hasOwnHook()) report(error);
    else {
      warn(error);
      if (mode === "strict") host.process!.exitCode ||= 1;
    }
}

/**
 * Says what becomes of a failure that no one ever looks at, and returns the mode that it replaced.
 *
 * - With `"warn"`, the default, it is printed with its stack. The program goes on, and its exit status is unchanged.
 * - With `"strict"` it goes to the hook, so by default the program fails.
 * - With `"quiet"` it is ignored.
 *
 * A failed thread holds its error for whoever looks, however late: with `await`, `yield*`, `catch`, `onFailure` or
 * `state`. That no one did is known once the thread is collected, or at exit. This covers a dropped thread, one that a
 * plain callback such as `Stream.iter`'s gives, a race's loser whose cleanup fails, and every failure but the first in
 * a `join`, a `_p` function or a switch.
 *
 * A failure is known by its error, so it counts once however many threads it passes through. `Canceled` never counts.
 * To drop a failure on purpose, use `Lwt.onFailure(thread, () => {})`.
 */
export function setUnhandledFailures(next: "warn" | "strict" | "quiet"): "warn" | "strict" | "quiet" {
  if (next !== "warn" && next !== "strict" && next !== "quiet")
    throw misuse("Lwt.setUnhandledFailures", '"warn", "strict" or "quiet"', next);
  const previous = mode;
  mode = next;
  if (next === "quiet") {
    unseen.clear();
    recent.clear();
  }
  return previous;
}
