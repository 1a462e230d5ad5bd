import { checkFunction, misuse } from "../../lwt/internal.js";
import { build, sender } from "../graph/phase.js";
import { ambient, usersWrite } from "../graph/scope.js";
import { Source } from "../graph/source.js";
import { stop as stopParts } from "../graph/stop.js";
import { Event, handleOf, lazyEvent } from "../observable/event.js";
import { observe } from "../observable/foreign.js";
import type { Input } from "../observable/input.js";

/**
 * An event and the function that makes it occur. Each `send` is one step, complete when it returns, also inside a
 * Preact `batch` or `effect`: no occurrence is merged or lost. A send from a combinator's function becomes the next
 * step.
 */
export function create<T = void>(): [event: Event<T>, send: (value: T) => void] {
  const node = new Source<T>(ambient.scope);
  return [lazyEvent("E.create", node), usersWrite(sender(node))];
}

export { never } from "../observable/event.js";

/**
 * Ends `event` for good: it occurs no more, lets go of its inputs and cancels its threads. What is derived from it
 * sees it complete. Sends to a stopped source are ignored.
 */
export function stop(event: Event<unknown>): void {
  if (!(event instanceof Event)) throw misuse("E.stop", "an event made by E or S", event);
  stopParts(event.parts);
}

/**
 * Defines an event in terms of its own past. `define` is given an event and returns `[next, result]`; the given event
 * occurs as `next` does, one step later. Gives `result`. The loop lasts until `next` ends, or its scope does.
 */
export function fix<T, R>(define: (delayed: Event<T>) => readonly [next: Input<T>, result: R]): R {
  checkFunction("E.fix", define);
  const delayed = new Source<T>(ambient.scope);
  const [next, result] = checkPair("E.fix", define(lazyEvent("E.fix", delayed)));
  build(() => observe(handleOf("E.fix", next), sender(delayed), (end) => delayed.close("stopped", end)));
  return result;
}

export function checkPair<T>(who: string, pair: T): T {
  if (Array.isArray(pair)) return pair;
  throw misuse(who, "the function to give [next, result]", pair);
}
