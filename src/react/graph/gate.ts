import { Lwt, type Awaitable, type Thread } from "../../lwt/index.js";
import { call, unit } from "../../lwt/internal.js";
import { Lane, reportUnlessCanceled } from "./lane.js";

/** A function whose thread takes time: `() => Lwt.sleep(100)`. Its value is ignored. */
export type Gate = () => Awaitable<unknown>;

/** Waits for `gate()`. One that fails is reported and opens all the same, so that what it held is not lost. */
export function passGate(who: string, gate: Gate): Thread<unknown> {
  return Lwt.catch(
    () => call(who, gate),
    (error) => {
      reportUnlessCanceled(error);
      return unit;
    },
  );
}

/** A lane whose `push` starts `gate()`, and that calls `onOpen` when that ends. */
export function gateKeeper(who: string, gate: Gate, onOpen: () => void): Lane<void, unknown> {
  return new Lane<void, unknown>(who, "restart", () => passGate(who, gate), { onValue: () => onOpen() });
}
