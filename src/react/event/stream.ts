import { Lwt, Stream, type Thread } from "../../lwt/index.js";
import { checkCount, checkOptions, misuse } from "../../lwt/internal.js";
import { closeWhenCollected } from "../graph/collector.js";
import { NONE } from "../graph/values.js";
import { handleOf } from "../observable/event.js";
import { Inbox, type OverflowPolicy } from "../observable/inbox.js";
import type { Input } from "../observable/input.js";

/** The options of `E.toStream`. */
export interface StreamOptions {
  /** How many occurrences may wait for the reader. By default any number. */
  readonly capacity?: number;
  /** By default `"fail"`: the stream gives what it holds, and then fails with `E.Overflow`. */
  readonly overflow?: OverflowPolicy;
}

/**
 * The occurrences of `event` from now on, as a stream that ends or fails as the event does. Releasing the stream stops
 * the observing. `for await (const value of event)` is the same, with no bound.
 */
export function toStream<T>(event: Input<T>, options: StreamOptions = {}): Stream.Stream<T> {
  checkOptions("E.toStream", options);
  const { capacity = Infinity, overflow = "fail" } = options;
  checkCount("E.toStream", "the capacity", capacity, 0);
  if (!["fail", "dropOldest", "dropNewest"].includes(overflow))
    throw misuse("E.toStream", 'overflow to be "fail", "dropOldest" or "dropNewest"', overflow);
  const inbox = new Inbox("E.toStream", handleOf("E.toStream", event), capacity, overflow);
  const pull = (): Thread<T | Stream.End> => Lwt.map((item) => (item === NONE ? Stream.END : item), inbox.take());
  // Only the stream and its clones hold `pull`, so a stream that is dropped does not fill up for ever.
  return Stream.from(closeWhenCollected(pull, inbox.parts), {
    cancelable: true,
    onRelease: () => inbox.parts.close("stopped"),
  });
}
