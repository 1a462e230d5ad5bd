// Channels that need no descriptor.
import { Lwt } from "../../lwt/index.js";
import { misuse, type Thread } from "../../lwt/internal.js";
import { errorNumbers } from "../builtins.js";
import { UnixError } from "../errors.js";
import type { Whence } from "../sys/control.js";
import type { InputChannel } from "./input.js";
import { make } from "./make.js";
import { checkMode, type Channel, type Mode } from "./open.js";
import type { OutputChannel } from "./output.js";

/**
 * A channel on `bytes`, which are not copied: by default for input. It can seek. Output is in `bytes` once it has been
 * flushed; past their end, the flush fails with `ENOSPC`.
 */
export function ofBytes<M extends Mode = "input">(bytes: Uint8Array, options: { mode?: M } = {}): Channel<NoInfer<M>> {
  if (!(bytes instanceof Uint8Array)) throw misuse("Io.ofBytes", "a Uint8Array", bytes);
  const mode = checkMode("Io.ofBytes", options);
  let position = 0;
  function transfer(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    const part = bytes.subarray(position, position + length);
    if (mode === "input") buffer.set(part, offset);
    else if (part.length > 0) part.set(buffer.subarray(offset, offset + part.length));
    else throw new UnixError(errorNumbers.ENOSPC, "write");
    position += part.length;
    return Lwt.return(part.length);
  }
  function seek(offset: number, whence: Whence): Thread<number> {
    position = offset + { SEEK_SET: 0, SEEK_CUR: position, SEEK_END: bytes.length }[whence];
    return Lwt.return(position);
  }
  return make<M>(transfer, { mode, seek });
}

/** An input channel on the UTF-8 of `text`. */
export function ofString(text: string): InputChannel {
  if (typeof text !== "string") throw misuse("Io.ofString", "a string", text);
  return ofBytes(Buffer.from(text));
}

/** Zero bytes without end. The whole program shares it, so leave it open. */
export const zero: InputChannel = make((buffer, offset, length) => {
  buffer.fill(0, offset, offset + length);
  return Lwt.return(length);
});

/** Drops all that is written. The whole program shares it, so leave it open. */
const nowhere: OutputChannel = make((_buffer, _offset, length) => Lwt.return(length), { mode: "output" });
export { nowhere as null };
