import { Lwt } from "../../lwt/index.js";
import { realTimeline, unit, type Thread } from "../../lwt/internal.js";
import { native } from "../addon.js";
import { inputDevice } from "../io/device.js";
import { InputChannel } from "../io/input.js";
import { quietly } from "../sys/closing.js";
import type { Descriptor } from "../sys/descriptor.js";
import { readFrom } from "../sys/transfer.js";

/** The usual capacity of a pipe, and the most that a child can give it. */
const CHUNK = 64 * 1024;
const LARGEST_PIPE = 1024 * 1024;
/** In milliseconds. */
const LINGER = 100;

/** Is shown bytes that are its own only until it returns. */
export type Keep = (bytes: Buffer) => void;

/**
 * A wait that follows the end of a child. What it has started may hold its pipes for ever, but may as well be a filter,
 * such as `tee`, that is about to finish. It keeps no process alive: whoever waits on the pipe does.
 */
export function linger(): Thread<void> {
  return realTimeline.backgroundSleep(LINGER).thread;
}

/** Our end of a pipe from a child. Other processes may hold the far end too, so its end of file may never come. */
export class Outlet {
  readonly channel: InputChannel;
  private readonly source: Descriptor;
  private pending: Thread<unknown> = unit;
  /** Once cut off, how many more bytes may be read. Without a bound, a process that keeps writing would keep us here. */
  private allowance: number | undefined = undefined;
  private isDraining = false;
  private buffer: Buffer | undefined = undefined;

  constructor(source: Descriptor) {
    this.source = source;
    this.channel = new InputChannel({
      ...inputDevice(source),
      transfer: (buffer, offset, length) => this.read(buffer, offset, length),
      close: () => (this.isDraining ? unit : source.close()),
    });
  }

  /** From now on, the output ends with what is in the pipe. */
  cutOff(): void {
    this.allowance ??= LARGEST_PIPE;
    Lwt.cancel(this.pending);
  }

  /** Reads past the channel, to the end of the output or until `isEnough`. */
  pour(keep: Keep, isEnough: () => boolean = () => false): Thread<void> {
    const buffer = (this.buffer ??= Buffer.allocUnsafe(CHUNK));
    return Lwt.bind(this.read(buffer, 0, CHUNK), (count) => {
      if (count > 0) keep(buffer.subarray(0, count));
      return count === 0 || isEnough() ? unit : this.pour(keep, isEnough);
    });
  }

  /**
   * Closes the channel at once, but reads on until `gone`: a child that has been asked to stop must be able to write, with
   * neither a full pipe nor SIGPIPE. Then closes the pipe.
   */
  drain(gone: Thread<void>, keep: Keep): Thread<unknown> {
    if (this.isDraining || this.source.state.kind !== "open") return quietly(this.source.close());
    this.isDraining = true;
    const closed = this.channel.close();
    Lwt.cancel(this.pending);
    const poured = quietly(this.pour(keep));
    const cut = Lwt.map(() => this.cutOff(), gone);
    return Lwt.bind(Lwt.join([closed, poured, cut]), () => this.source.close());
  }

  private read(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    const { source, allowance } = this;
    if (allowance !== undefined && source.state.kind === "open") {
      const count = allowance > 0 ? Math.max(0, native.read(source.fd, buffer, offset, length)) : 0;
      this.allowance = count === 0 ? 0 : allowance - count;
      return Lwt.return(count);
    }
    return Lwt.catch(
      () => (this.pending = readFrom(source, buffer, offset, length)),
      (error) => {
        const wasCutOff = error instanceof Lwt.Canceled && this.allowance !== undefined;
        return wasCutOff ? this.read(buffer, offset, length) : Lwt.fail(error);
      },
    );
  }
}
