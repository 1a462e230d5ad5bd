// Counts the frames that `Ui.run` draws.
import { Condition, Lwt, type Thread } from "lwt-ts";

export interface Frames {
  /** No signal: a view that showed one would be drawn again because it had been drawn. */
  readonly count: () => number;
  /** For `Ui.run`. */
  readonly onFrame: () => void;
  /** Returns once so many have been drawn. */
  readonly reach: (total: number) => Thread<void>;
}

export function frameCounter(): Frames {
  const drawn = Condition.create();
  let count = 0;
  return {
    count: () => count,
    onFrame() {
      count++;
      Condition.broadcast(drawn);
    },
    reach: Lwt.fn(function* (total: number) {
      while (count < total) yield* Condition.wait(drawn);
      // `onFrame` is called in the middle of an update of the signals, which the caller should not be part of.
      yield* Lwt.pause();
    }),
  };
}
