import { Lwt, type Awaitable } from "../../lwt/index.js";
import { report } from "../../lwt/internal.js";
import { Lane } from "./lane.js";

/** A function whose thread takes time: `() => Lwt.sleep(100)`. Its value is ignored. */
export type Gate = () => Awaitable<unknown>;

/**
 * Gives a function that starts `gate()`, canceling the one before, and calls `onOpen` when it ends. A gate that fails is
 * reported and opens all the same, so that what it held is not lost.
 */
export function gateKeeper(who: string, gate: Gate, onOpen: () => void): () => void {
  const lane = new Lane<void, unknown>(who, "restart", () => gate(), {
    onValue: onOpen,
    onError(error) {
      if (!(error instanceof Lwt.Canceled)) report(error);
      onOpen();
    },
  });
  return lane.push;
}
