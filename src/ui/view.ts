import { Signal, type ReadonlySignal } from "@preact/signals-core";
import { Lwt } from "../lwt/index.js";
import { misuse } from "../lwt/internal.js";
import type { Term } from "../text/index.js";

/**
 * A function that draws in a zone. The screen draws again when a signal that it has read changes, so it must write none.
 * Make a view that has a state, such as a list, once, and not inside another's drawing. One that returns a view draws that:
 *
 *     () => (isReady.value ? table : Ui.text("Loading"))
 */
export type View = (zone: Term.Zone) => void;

/** What a view shows: a value, a signal, or a function that reads signals. */
export type Data<T> = T | ReadonlySignal<T> | (() => T);

/** The present value of `data`. In a view, the screen then follows it. */
export function read<T>(data: Data<T>): T {
  if (data instanceof Signal) return data.value as T;
  return typeof data === "function" ? (data as () => T)() : (data as T);
}

export function checkView(who: string, view: View): void {
  if (typeof view !== "function") throw misuse(who, "a view: a function that draws in a zone", view);
}

/** More views in a row than this are taken for a circle. */
const MOST_RETURNS = 100;

export function draw(view: View, zone: Term.Zone): void {
  for (let count = 0; count < MOST_RETURNS; count++) {
    const result = (view as (zone: Term.Zone) => unknown)(zone);
    if (typeof result !== "function") return checkResult(view, result);
    view = result as View;
  }
  throw new Lwt.InvalidArgument("Ui: a view returns views without end");
}

function isContent(result: unknown): boolean {
  if (Array.isArray(result)) return result.some((part) => part !== undefined);
  return typeof result === "string" ? result !== "" : result instanceof Promise;
}

/** A function that takes no zone cannot have drawn, so it must have meant its result to be. */
function checkResult(view: View, result: unknown): void {
  if (view.length === 0 && isContent(result))
    throw misuse("Ui", "a view to draw, or to return one, such as Ui.text gives", result);
}
