// What channels of both modes can do.
import { Lwt, type Awaitable } from "../../lwt/index.js";
import { callGuarded, checkFunction, ensure, misuse, unit, type Thread } from "../../lwt/internal.js";
import { errorNumbers } from "../builtins.js";
import { BAD_DESCRIPTOR, checkOffset, UnixError } from "../errors.js";
import type { Device } from "./device.js";
import { InputChannel } from "./input.js";
import { OutputChannel } from "./output.js";
import type { Reader } from "./reader.js";
import type { Writer } from "./writer.js";

type AnyChannel = InputChannel | OutputChannel;

function bufferOf(who: string, channel: AnyChannel): Reader | Writer {
  if (channel instanceof InputChannel) return channel.reader;
  if (channel instanceof OutputChannel) return channel.writer;
  throw misuse(who, "a channel", channel);
}

/**
 * `close`, but output that is still buffered is dropped. Waiting writes fail with `EBADF`, as does a close that is
 * stuck.
 *
 * On a TCP connection, dropping output resets it, and then its input fails too. With nothing to drop, this sends the
 * end.
 */
export function abort(channel: InputChannel | OutputChannel): Thread<void> {
  bufferOf("Io.abort", channel);
  return channel.mode === "input" ? channel.reader.close() : channel.writer.abort();
}

/** Whether closing has begun. The end of the input does not close a channel. */
export function isClosed(channel: InputChannel | OutputChannel): boolean {
  return bufferOf("Io.isClosed", channel).isClosed;
}

/**
 * Lends `channel` to `f`, under another name that is valid until `f` has ended. Meanwhile, operations on `channel` itself
 * wait, so `f` must not wait for one. Nothing is undone if `f` fails or is canceled: what it has read is gone.
 */
export function atomic<C extends InputChannel | OutputChannel, T>(
  f: (channel: C) => Awaitable<T>,
  channel: C,
): Thread<T> {
  checkFunction("Io.atomic", f);
  bufferOf("Io.atomic", channel);
  return channel.gate.hold(() => {
    const lent = channel instanceof InputChannel ? new InputChannel(channel) : new OutputChannel(channel);
    return ensure(callGuarded("Io.atomic", f, lent as C), () => {
      lent.gate.isExpired = true;
      return unit;
    });
  });
}

/** How many bytes have been read from `channel`, or have entered its buffer, counting from 0 or the last `setPosition`. */
export function position(channel: InputChannel | OutputChannel): number {
  return bufferOf("Io.position", channel).position;
}

/** Runs `move` when the device is at rest. It cannot be canceled from then on, or the device's offset would be in doubt. */
function seeking<T>(who: string, channel: AnyChannel, move: (seek: Required<Device>["seek"]) => Thread<T>): Thread<T> {
  const buffer = bufferOf(who, channel);
  const { seek } = buffer.device;
  if (seek === undefined) return Lwt.fail(new UnixError(errorNumbers.ESPIPE, "lseek"));
  return channel.gate.hold(() =>
    Lwt.bind(channel.mode === "input" ? channel.reader.rest() : channel.writer.flush(), () =>
      buffer.isClosed ? Lwt.fail(new UnixError(BAD_DESCRIPTOR, "lseek")) : Lwt.noCancel(move(seek)),
    ),
  );
}

/**
 * Goes to the byte at `offset`, after the operations that came before it; output is flushed first. Fails with `ESPIPE`
 * where there is no seeking. If it fails or is canceled, the channel is where it was. Once the seek has begun, it is
 * not canceled.
 */
export function setPosition(channel: InputChannel | OutputChannel, offset: number): Thread<void> {
  checkOffset("Io.setPosition", "a position", offset);
  function arrive(reached: number): void {
    if (channel.mode === "output") return channel.writer.moveTo(reached);
    channel.reader.moveTo(reached);
    channel.lines.forget();
  }
  return seeking("Io.setPosition", channel, (seek) => Lwt.map(arrive, seek(offset, "SEEK_SET")));
}

/** The size in bytes of what `channel` is on, with all that was written to it. Fails and is canceled as `setPosition` is. */
export function length(channel: InputChannel | OutputChannel): Thread<number> {
  return seeking("Io.length", channel, (seek) =>
    Lwt.bind(seek(0, "SEEK_CUR"), (offset) => ensure(seek(0, "SEEK_END"), () => seek(offset, "SEEK_SET"))),
  );
}
