// Output that cannot wait for the loop: at exit, at a signal that ends or stops the process, and ahead of a child.
import { Lwt } from "../../lwt/index.js";
import { ignoreFailure, realTimeline, unit } from "../../lwt/internal.js";
import { checkDescriptor, type FileDescr } from "../sys/descriptor.js";
import { outputDevice } from "./device.js";
import { Writer, type Data } from "./writer.js";

/** A reader that takes nothing for this many milliseconds is given up on. A slow one is waited for. */
export const PATIENCE = 2000;
const ROUND = 20;

/**
 * Blocks until `writers` are empty or have failed, none has moved for `PATIENCE`, or it is no longer `worthwhile`. Wakes
 * no thread of theirs.
 */
export function pushAll(writers: readonly Writer[], worthwhile: () => boolean = () => true): void {
  let deadline = realTimeline.now() + PATIENCE;
  while (
    (writers = writers.filter((writer) => writer.canPush)).length > 0 &&
    realTimeline.now() < deadline &&
    worthwhile()
  ) {
    for (const writer of writers) {
      const { sent } = writer;
      writer.push(Math.floor(ROUND / writers.length));
      if (writer.sent > sent) deadline = realTimeline.now() + PATIENCE;
    }
  }
}

export function push(writer: Writer): boolean {
  pushAll([writer]);
  return !writer.failure && !(writer.device.push && writer.isBehind);
}

/**
 * Writes `data` to `fd` before returning, and says whether all of it went. A stuck reader costs a bounded wait, and a
 * failure throws nothing. It does not wait for a channel on `fd`: flush that first.
 */
export function writeNow(fd: FileDescr, data: Data): boolean {
  const device = outputDevice(checkDescriptor("writeNow", fd));
  let transfer = Lwt.return(0);
  const writer = new Writer({
    ...device,
    transfer: (...range) => (transfer = device.transfer(...range)),
    close: () => unit,
  });
  ignoreFailure(writer.write(data));
  const isComplete = push(writer);
  ignoreFailure(writer.abort());
  Lwt.cancel(transfer);
  return isComplete;
}
