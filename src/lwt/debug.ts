import { Canceled, misuse } from "./core/errors.js";
import { hasOwnHook, report } from "./core/hook.js";
import { NOTHING_TO_UNDO, root, Thread, watch, Watch, type Cause } from "./core/thread.js";
import { setTracer, tracer, type Tracer } from "./core/tracer.js";
import { markSeen, warn } from "./core/unhandled.js";
import { pause } from "./time/pause.js";

const HEADING = "\n    --- through these threads ---";
/** A failure that crosses a long chain keeps only its start. */
const MAX_STACK_LENGTH = 10_000;
/** Functions that are exported under a reserved word, or have no name. */
const PUBLIC_NAMES: Record<string, string> = { recover: "catch", protect: "protected", "": "fn" };

/** Where users' code called into the library, and what it called. */
interface Site {
  readonly name: string;
  readonly place: string | undefined;
}

function callSite(): Site {
  const limit: unknown = Reflect.get(Error, "stackTraceLimit");
  Reflect.set(Error, "stackTraceLimit", 40);
  const stack = new Error().stack ?? "";
  Reflect.set(Error, "stackTraceLimit", limit);
  // V8 writes "at name (place)" or "at place"; other engines write "name@place".
  const frames = Array.from(
    stack.matchAll(/^(?: +at (?:(?:\S*\.)?(\S*).* \()?|(.*?)@)(.+:\d+:\d+)\)?$/gm),
    (match) => ({
      name: match[1] ?? match[2] ?? "",
      place: match[3]!,
    }),
  );
  const home = frames[0]?.place.replace(/(lwt.(debug|bundle)\.\w+)?(\?.*)?:\d+:\d+$/, "") ?? "";
  const outside = frames.findIndex(
    ({ place }) =>
      !place.startsWith("node:") &&
      !(place.startsWith(home) && /^(lwt|react|hooks|unix|text|ui)\b/.test(place.slice(home.length))),
  );
  // Bundlers add "$1" to tell two functions of one name apart.
  const name = frames[outside - 1]?.name.replace(/\$\d+$/, "") ?? "thread";
  return { name: PUBLIC_NAMES[name] ?? name, place: frames[outside]?.place };
}

function extendStack(error: unknown, { name, place }: Site): void {
  if (!place || !(error instanceof Error)) return;
  const stack = String(error.stack);
  const line = `\n    at ${name} (${place})`;
  if (stack.length < MAX_STACK_LENGTH && !stack.endsWith(line))
    Reflect.set(error, "stack", stack + (stack.includes(HEADING) ? "" : HEADING) + line);
}

class Recorder implements Tracer {
  private readonly sites = new WeakMap<Thread<unknown>, Site & { readonly id: number }>();
  /** Held strongly: a thread that nothing can wake any more is just the one to show. */
  private readonly sleeping = new Set<Thread<unknown>>();
  private readonly unseen = new Set<unknown>();
  private count = 0;
  private isReviewDue = false;

  made(thread: Thread<unknown>): void {
    this.sites.set(thread, { id: ++this.count, ...callSite() });
    this.sleeping.add(thread);
  }

  gone(thread: Thread<unknown>): void {
    this.sleeping.delete(thread);
  }

  failing(thread: Thread<unknown>, error: unknown): void {
    const site = this.sites.get(thread);
    if (site) extendStack(error, site);
    if (error instanceof Canceled) return;
    this.unseen.add(error);
    if (this.isReviewDue) return;
    this.isReviewDue = true;
    const turn = pause();
    this.gone(turn);
    watch(turn, () => this.review());
  }

  throwing(error: unknown): void {
    extendStack(error, { ...callSite(), name: "yield*" });
  }

  seen(error: unknown): void {
    this.unseen.delete(error);
  }

  place(): string {
    return callSite().place ?? "lwt-ts";
  }

  private review(): void {
    const errors = [...this.unseen];
    this.unseen.clear();
    this.isReviewDue = false;
    // The program may yet look, so this is no reason to end it.
    for (const error of errors) {
      markSeen(error);
      if (hasOwnHook()) report(error);
      else warn(error);
    }
  }

  dump(): string {
    const lines = Array.from(this.sleeping, (thread) => {
      const { id, name, place } = this.sites.get(thread)!;
      return `#${id} ${name} at ${place ?? "lwt-ts"}, waiting on ${this.describe(thread.cause)}`;
    });
    return lines.join("\n") || "No thread is asleep.";
  }

  private describe(cause: Cause): string {
    if (!cause || cause === NOTHING_TO_UNDO) return "its wakener";
    if (cause instanceof Thread) return `#${this.sites.get(root(cause))?.id ?? "?"}`;
    if (cause instanceof Watch) return this.describe(cause.cause);
    if (!("awaited" in cause)) return "deadline" in cause ? "a timer" : "queue" in cause ? "its turn" : "an event";
    const asleep = cause.awaited().filter((thread) => root(thread).state === "Sleep");
    return asleep.map((thread) => this.describe(thread)).join(", ") || "nothing (it is running)";
  }
}

/**
 * Turns debug mode on or off; `LWT_DEBUG=1` in the environment starts with it on. It slows threads many times over.
 * - The stack of a failure goes on with each `bind` and `yield*` that the failure travels through.
 * - `dump` lists the threads that are asleep.
 * - A failure that nothing has looked at by the next turn of the event loop is printed, or goes to the hook if you have
 *   set one. `Canceled` is not.
 */
export function setDebug(on: boolean): void {
  if (typeof on !== "boolean") throw misuse("Lwt.setDebug", "true or false", on);
  setTracer(on ? (tracer ?? new Recorder()) : undefined);
}

/** A line for each sleeping thread that was made in debug mode: where it was made, and what it waits on. */
export function dump(): string {
  return tracer instanceof Recorder ? tracer.dump() : "Debug mode is off: set LWT_DEBUG=1, or call Lwt.setDebug(true).";
}
