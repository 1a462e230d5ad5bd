// The four ways to the standard outputs: a channel and one of Node's streams for each.
import type { Thread } from "../../lwt/index.js";
import { Io } from "../../unix/index.js";
import { realNextTick } from "../../unix/internal.js";

export type Written = string | Uint8Array;

/** Is told of a write before it happens. By giving a thread it takes the write over, which then ends as that does. */
export type Interceptor = (data: Written, isStream: boolean) => Thread<void> | undefined;

/** Whoever wraps `write` after us still calls our wrapper, so that must then stay. */
function wrap<F>(sink: { write: F }, make: (write: F) => F): () => void {
  const { write } = sink;
  const wrapper = (sink.write = make(write));
  return () => {
    if (sink.write === wrapper) sink.write = write;
  };
}

/** Passes `interceptor` what is written to `channel` and, for a standard one, to Node's stream, until the result is called. */
export function intercept(channel: Io.OutputChannel, interceptor: Interceptor): () => void {
  let isOn = true;
  const { writer } = channel as unknown as { writer: { write: (data: Written) => Thread<void> } };
  const unwrapWriter = wrap(
    writer,
    (write) => (data) => (isOn && interceptor(data, false)) || write.call(writer, data),
  );

  const stream = channel === Io.stdout ? process.stdout : channel === Io.stderr ? process.stderr : undefined;
  const unwrapStream =
    stream &&
    wrap(stream as { write: (data: unknown, ...rest: unknown[]) => boolean }, (write) => (data, ...rest) => {
      const [encoding] = rest;
      const isEncoded = typeof data === "string" && typeof encoding === "string";
      const written = isEncoded ? Buffer.from(data, encoding as BufferEncoding) : data;
      const isValid = typeof written === "string" || written instanceof Uint8Array;
      if (!isOn || !isValid || !interceptor(written, true)) return write.call(stream, data, ...rest);
      const callback = rest.at(-1);
      if (typeof callback === "function") realNextTick(callback as (error: null) => void, null);
      return true;
    });

  return () => {
    isOn = false;
    unwrapWriter();
    unwrapStream?.();
  };
}
