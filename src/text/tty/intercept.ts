// The four ways to the standard outputs: a channel and one of Node's streams for each.
import type { Thread } from "../../lwt/index.js";
import type { Io } from "../../unix/index.js";
import { StandardWriter } from "../../unix/internal.js";

export type Written = string | Uint8Array;

/** Is told of a write before it happens. By giving a thread it takes the write over, which then ends as that does. */
export type Interceptor = (data: Written, isStream: boolean) => Thread<void> | undefined;

/** Passes `interceptor` what is written to `channel` and, for a standard one, to Node's stream, until the result is called. */
export function intercept(channel: Io.OutputChannel, interceptor: Interceptor): () => void {
  let isOn = true;
  const { writer } = channel as unknown as { writer: { write: (data: Written) => Thread<void> } };
  const { write } = writer;
  const standard = writer instanceof StandardWriter ? writer : undefined;
  const take = (data: Written): boolean => interceptor(data, true) !== undefined;
  standard?.followNode();
  standard?.takers.unshift(take);
  const wrapper = (writer.write = (data) => {
    standard?.takeQueued();
    return (isOn && interceptor(data, false)) || write.call(writer, data);
  });
  return () => {
    if (isOn) standard?.takers.splice(standard.takers.indexOf(take), 1);
    isOn = false;
    // A later interceptor still calls our wrapper, so that must then stay.
    if (writer.write === wrapper) writer.write = write;
  };
}
