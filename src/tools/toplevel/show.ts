import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { inspect, types, type InspectOptionsStylized } from "node:util";
import { Signal } from "@preact/signals-core";
import { Observable } from "rxjs/internal/Observable";
import { Condition, Mutex, Mvar, Semaphore, Switch } from "../../lwt/index.js";
import { StreamClass } from "../../lwt/internal.js";
import { Io, Unix } from "../../unix/index.js";
import { escapeControls } from "./escape.js";
import type { Outcome } from "./evaluate.js";

const require = createRequire(import.meta.url);
const DIST = join(dirname(require.resolve("lwt-ts/package.json")), "dist", "/");
/** A frame that names one of these is not the user's. */
const INTERNALS = [DIST, pathToFileURL(DIST).href, "node:", "(<anonymous>)", "/node_modules/acorn/"];

type Brief<T> = (value: T, show: (inner: unknown) => string) => string;

function abbreviate<T extends object>(prototype: T, brief: Brief<T>): void {
  if (inspect.custom in prototype) return;
  Object.defineProperty(prototype, inspect.custom, {
    configurable: true,
    writable: true,
    value(this: T, depth: number | null, options: InspectOptionsStylized): unknown {
      if (Object.hasOwn(this, "constructor")) return this;
      if (depth !== null && depth < 0) return `[${this.constructor.name}]`;
      return brief(this, (inner) => inspect(inner, { ...options, depth: depth === null ? null : depth - 1 }));
    },
  });
}

function prototypeOf<T extends object>(sample: T): T {
  return Object.getPrototypeOf(sample) as T;
}

function showSignal(signal: Signal<unknown>, show: (inner: unknown) => string): string {
  try {
    return `Signal <${show(signal.peek())}>`;
  } catch (error) {
    return `Signal <Fail ${String(error)}>`;
  }
}

/** Makes the values whose fields are only machinery print in a word or two, also under `console.log`. */
export function abbreviateValues(): void {
  abbreviate(Signal.prototype as Signal<unknown>, showSignal);
  abbreviate(Observable.prototype, () => "Event");
  abbreviate(StreamClass.prototype, () => "Stream");
  abbreviate(prototypeOf(Mutex.create()), (mutex) => `Mutex <${Mutex.isLocked(mutex) ? "locked" : "unlocked"}>`);
  abbreviate(prototypeOf(Mvar.create(0)), (mvar) => `Mvar <${Mvar.isEmpty(mvar) ? "empty" : "full"}>`);
  abbreviate(prototypeOf(Switch.create()), (owner) => `Switch <${Switch.isOn(owner) ? "on" : "off"}>`);
  abbreviate(prototypeOf(Semaphore.create(1)), () => "Semaphore");
  abbreviate(prototypeOf(Condition.create()), () => "Condition");
  for (const channel of [Io.stdin, Io.stdout])
    abbreviate(
      prototypeOf(channel),
      (value) => `${value.mode === "input" ? "Input" : "Output"}Channel${Io.isClosed(value) ? " <closed>" : ""}`,
    );
  abbreviate(prototypeOf(Unix.stdin), ({ fd }) => `FileDescr <${fd}>`);
}

/** Drops the frames of the library and of Node. Those of an input lose their column, which rewriting has moved. */
function tidyStacks(text: string): string {
  return text.replace(
    /\n *(?:at .*?|\.\.\. \d+ lines matching cause stack trace \.\.\.)( \{|,)?$/gm,
    (frame, end = "") => {
      const isNameless = /^\s*at (async )?(\/.*)?\[input \d+\]:/.test(frame);
      if (isNameless || /^\s*\.\.\./.test(frame) || INTERNALS.some((mark) => frame.includes(mark)))
        return end as string;
      return frame.replace(/\(.*\[(input \d+)\]:(\d+):\d+\)/, "($1, line $2)").replace("at Object.", "at ");
    },
  );
}

function showValue(value: unknown, colors: boolean): string {
  try {
    if (!types.isNativeError(value)) return escapeControls(tidyStacks(inspect(value, { colors, depth: 3 })), colors);
    return escapeControls("raisedAt" in value ? String(value) : tidyStacks(inspect(value)));
  } catch (error) {
    return `[It cannot be shown: ${error instanceof Error ? escapeControls(String(error.message)) : typeof error}]`;
  }
}

export function showError(error: unknown): string {
  return `Uncaught ${showValue(error, false)}\n`;
}

/** The lines that answer an input. */
export function showOutcome(outcome: Outcome, colors: boolean): string {
  switch (outcome.kind) {
    case "value":
      return `${showValue(outcome.value, colors)}\n`;
    case "bindings":
      return outcome.bindings.map(([name, value]) => `${name} = ${showValue(value, colors)}\n`).join("");
    case "error":
      return showError(outcome.error);
    case "interrupted":
      return "Interrupted\n";
  }
}
