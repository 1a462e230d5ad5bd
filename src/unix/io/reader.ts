/*
 * The buffer of an input channel. A read is a `Take`: it finds all that it needs in the buffer, or takes nothing and
 * asks for more. Bytes arrive in the buffer, never in a read that is under way, so canceling one loses nothing.
 */
import { Lwt } from "../../lwt/index.js";
import {
  afterCancel,
  observeAside,
  reject,
  rejectAll,
  resolve,
  WaitQueue,
  type Place,
  type Thread,
} from "../../lwt/internal.js";
import { BAD_DESCRIPTOR, UnixError } from "../errors.js";
import { putOffRead, type Errand } from "../loop/errands.js";
import { Closing } from "../sys/closing.js";
import { borrow, giveBack, NO_BYTES } from "./buffers.js";
import type { Device, Room } from "./device.js";
import { allocate } from "./shortage.js";

/** Gives a value and moves `start` past it, or gives `undefined` to wait for more, which it must not do `atEnd`. */
export type Take<T> = (reader: Reader, atEnd: boolean) => T | undefined;

/** Most channels carry little. The buffer doubles each time that the device fills it. */
const FIRST_SIZE = 4096;
const LARGEST_SIZE = 64 * 1024;
/** System calls and the searches of a `Buffer` count in 31 bits. */
export const MOST_BYTES: number = 2 ** 31 - 1;

/** The reads that wait. It tells of those that are canceled, at no cost to the others. */
class Reads extends WaitQueue<unknown, Take<unknown>> {
  private readonly reader: Reader;

  constructor(reader: Reader) {
    super();
    this.reader = reader;
  }

  override remove(place: Place<unknown, Take<unknown>>): void {
    super.remove(place);
    // Only a canceled read has ended before it leaves.
    if (!Lwt.isSleeping(place.thread)) afterCancel(this.reader.reconsider.bind(this.reader));
  }
}

export class Reader implements Room, Errand {
  /** The bytes from `start` to `end` are unread. They never move while a device may be writing to the buffer. */
  buffer: Buffer = NO_BYTES;
  start = 0;
  end = 0;
  /** How many bytes were read before the first of the buffer, so `base + start` is the position in the input. */
  base = 0;
  readonly device: Device;
  private readonly waiting = new Reads(this);
  private size: number;
  private transfer: Thread<number> | undefined = undefined;
  /** How the last transfer ended, if not with bytes. It answers one read: a terminal or a file may go on after its end. */
  private stop: { readonly error: unknown } | "end" | undefined = undefined;
  /** The last failure, until bytes come. A socket tells of its failure once, and from then on claims to have ended. */
  private failure: { readonly error: unknown } | undefined = undefined;
  /** Whether we canceled the transfer. A device that fails with `Canceled` by itself has simply failed. */
  private isWithdrawn = false;
  private readonly closing = new Closing();

  constructor(device: Device) {
    this.device = device;
    this.size = device.firstSize ?? FIRST_SIZE;
  }

  /** Whether a read may look at the buffer now. */
  get isFree(): boolean {
    return this.waiting.size === 0 && !this.closing.hasBegun;
  }

  get isClosed(): boolean {
    return this.closing.hasBegun;
  }

  get position(): number {
    return this.base + this.start;
  }

  /** Runs `take`, after the reads that came before it, until it gives a value or throws. */
  read<T>(take: Take<T>): Thread<T> {
    if (this.closing.hasBegun) return Lwt.fail(new UnixError(BAD_DESCRIPTOR, "read"));
    try {
      const value = this.waiting.size === 0 ? this.attempt(take) : undefined;
      if (value !== undefined) return Lwt.return(value);
    } catch (error) {
      return Lwt.fail(error);
    }
    return this.waiting.add(take) as Thread<T>;
  }

  /** Waits for the reads that came before it, and for a transfer that has outlived its read. */
  rest(): Thread<unknown> {
    return this.read(() => (this.transfer ? undefined : true));
  }

  /** Drops what is buffered: the device is now at `position`. */
  moveTo(position: number): void {
    this.base = position;
    this.start = this.end = 0;
    this.stop = this.failure = undefined;
  }

  close(): Thread<void> {
    return this.closing.run(() => {
      this.moveTo(this.position);
      this.dropIfEmpty();
      this.buffer = NO_BYTES;
      const closed = this.device.close();
      if (this.waiting.size > 0) rejectAll(this.waiting, new UnixError(BAD_DESCRIPTOR, "read"));
      return closed;
    });
  }

  /** Gives `undefined` only with a transfer under way. */
  private attempt<T>(take: Take<T>): T | undefined {
    for (;;) {
      const value = take(this, false);
      if (value !== undefined || this.transfer) return value;
      const { stop } = this;
      this.stop = undefined;
      if (stop === "end") return take(this, true);
      if (stop) throw stop.error;
      this.fill();
    }
  }

  private fill(): void {
    const { device } = this;
    this.isWithdrawn = false;
    if (!device.isDirect) this.makeRoom();
    const transfer = device.isDirect
      ? device.receive!(this)
      : device.transfer(this.buffer, this.end, this.buffer.length - this.end);
    this.transfer = transfer;
    if (Lwt.isSleeping(transfer)) observeAside(transfer, this.afterWait.bind(this));
    else this.finish();
  }

  private afterWait(): void {
    this.finish();
    if (this.device.isDirect) putOffRead(this);
    else this.resume();
  }

  /** Takes the result of the transfer. */
  private finish(): void {
    const state = Lwt.state(this.transfer!);
    this.transfer = undefined;
    if (state.kind === "Fail") {
      const { error } = state;
      this.stop = this.isWithdrawn && error instanceof Lwt.Canceled ? undefined : (this.failure = { error });
    } else if (state.kind === "Return" && !this.closing.hasBegun) {
      this.end += state.value;
      if (state.value > 0 && this.end === this.buffer.length) this.size = Math.min(2 * this.size, LARGEST_SIZE);
      if (state.value > 0) this.failure = undefined;
      this.stop = state.value === 0 ? (this.failure ?? "end") : undefined;
    }
  }

  dropIfEmpty(): void {
    if (this.start < this.end || !this.device.isDirect) return;
    giveBack(this.buffer);
    this.buffer = NO_BYTES;
    this.base += this.start;
    this.start = this.end = 0;
  }

  /** Leaves at least half of `size` free. Growing by doubling keeps a long line linear. */
  makeRoom(): void {
    const { buffer, start, end, size } = this;
    const unread = end - start;
    if (unread > 0 && buffer.length - end >= size / 2) return;
    if (unread === MOST_BYTES) throw new RangeError("Io: one read can hold at most 2 GiB. Read the input in parts");
    const needed = unread <= size / 2 ? size : Math.min(2 * Math.max(unread, size), MOST_BYTES);
    if (buffer.length !== needed) this.buffer = (this.device.isDirect ? borrow : allocate)(needed, needed);
    else if (start === 0) return;
    if (unread > 0) buffer.copy(this.buffer, 0, start, end);
    this.base += start;
    this.start = 0;
    this.end = unread;
  }

  /** Runs the reads that are waiting, as far as the buffer allows. */
  resume(): void {
    for (let more = true, place; more && !this.closing.hasBegun && (place = this.waiting.first);) {
      let value: unknown;
      let error: unknown;
      try {
        value = this.attempt(place.data);
        if (value === undefined) return;
      } catch (thrown) {
        error = thrown;
      }
      this.waiting.remove(place);
      more = this.waiting.size > 0;
      if (value === undefined) reject(place.thread, error);
      else resolve(place.thread, value);
    }
  }

  /** The next read may need less than the canceled one did. With none left, nothing must keep the process alive. */
  reconsider(): void {
    if (this.waiting.size > 0) return this.resume();
    this.isWithdrawn = true;
    if (this.transfer) Lwt.cancel(this.transfer);
  }
}
