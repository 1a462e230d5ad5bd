/*
 * The buffer of an output channel. A write enters the buffer whole or not at all, and one transfer at a time empties the
 * buffer. No caller owns that transfer, so no cancellation can leave it in doubt which bytes have gone.
 */
import { Lwt } from "../../lwt/index.js";
import {
  ensure,
  harmless,
  observe,
  realTimeline,
  rejectAll,
  resolve,
  unit,
  type Claim,
  type Thread,
} from "../../lwt/internal.js";
import { BAD_DESCRIPTOR, UnixError } from "../errors.js";
import { putOffFlush, type Errand } from "../loop/errands.js";
import { Closing } from "../sys/closing.js";
import { borrow, giveBack, NO_BYTES } from "./buffers.js";
import type { Device } from "./device.js";
import { MOST_BYTES } from "./reader.js";
import { Requests, type Data, type Request } from "./requests.js";
import { allocate, nextPause } from "./shortage.js";

export type { Data };

/** Writers wait while more than this is buffered, unless the device has a capacity of its own. */
const CAPACITY = 64 * 1024;
const FIRST_SIZE = 1024;

/** The writers that have bytes to send, or a failure that someone has yet to be told of. */
export const unfinished = new Set<Writer>();

/** The writes that wait for `atomic` or a seek, and so have reached no writer. */
export const atGates = new Set<{ readonly data: Data }>();

/** Whoever aborts a channel means to lose its writes, as one who cancels them would. */
function aborted(): UnixError {
  const error = new UnixError(BAD_DESCRIPTOR, "write");
  harmless.add(error);
  return error;
}

export class Writer implements Errand {
  /** Bytes that the device has taken. */
  sent = 0;
  /** A failed transfer ends the channel: what follows a gap would be corrupt. */
  failure: { readonly error: unknown } | undefined = undefined;
  readonly device: Device;
  /** The position in the output, less `sent`. */
  protected base = 0;
  /** The bytes from `start` to `end` are unsent. The device may be reading them, so they are never moved in place. */
  private buffer: Buffer = NO_BYTES;
  private start = 0;
  private end = 0;
  private readonly capacity: number;
  private readonly waiting = new Requests();
  private isTransferring = false;
  /** The transfer, if it had to wait, and our interest in it. */
  private pending: Thread<number> | undefined = undefined;
  private interest: Claim | undefined = undefined;
  /** How many bytes the transfer was given. */
  private offered = 0;
  /** Stands in for a transfer while the device cannot be used. */
  private pause: Thread<void> | undefined = undefined;
  private lastPause = 0;
  private isScheduled = false;
  private isPushing = false;
  private readonly closing = new Closing();

  constructor(device: Device) {
    this.device = device;
    this.capacity = device.capacity ?? CAPACITY;
  }

  /** Whether something that was written has yet to be taken by the device. */
  get isBehind(): boolean {
    return !this.failure && (this.end > this.start || this.waiting.outside !== undefined);
  }

  get canPush(): boolean {
    return this.device.push !== undefined && this.isBehind && !this.isHeldUp;
  }

  /** How many bytes, waiting writes aside, would be lost if the process ended now. */
  get unsent(): number {
    return this.end - this.start - (this.pending && this.device.hasSent?.() ? this.offered : 0);
  }

  /** The writer whose buffer the next write would enter. */
  get carrier(): Writer {
    return this;
  }

  /** Whether someone else's bytes must reach the device first. */
  protected get isHeldUp(): boolean {
    return false;
  }

  get isClosed(): boolean {
    return this.closing.hasBegun;
  }

  get position(): number {
    return this.base + this.sent + this.end - this.start;
  }

  /** The buffer is empty, and the device is now at `position`. */
  moveTo(position: number): void {
    this.base = position - this.sent;
  }

  write(data: Data): Thread<void> {
    return this.closing.hasBegun ? Lwt.fail(new UnixError(BAD_DESCRIPTOR, "write")) : this.submit(data, this.capacity);
  }

  flush(): Thread<void> {
    return this.closing.hasBegun ? this.closing.wait() : this.submit("", 0);
  }

  close(): Thread<void> {
    return this.closing.run(() => ensure(this.submit("", 0), () => this.closeDevice()));
  }

  /** Closes without flushing. Failing the flush of a close that has begun lets that close go on. */
  abort(): Thread<void> {
    const { error } = (this.failure ??= { error: aborted() });
    this.start = this.end;
    unfinished.delete(this);
    this.endPause();
    // A close that has begun may be waiting for the device.
    if (this.closing.hasBegun) this.device.abort?.(error);
    const closed = this.closing.run(() => this.closeDevice());
    rejectAll(this.waiting, error);
    return closed;
  }

  /** After a failure the output has a gap, so its receiver must not be told that it has ended. */
  private closeDevice(): Thread<void> {
    if (!this.failure || !this.device.abort) return this.device.close();
    this.device.abort(this.failure.error);
    return unit;
  }

  /**
   * Sends some of what has been written, waiting writes included, without the loop and without waking any thread.
   * Blocks for up to `timeout` milliseconds.
   */
  push(timeout: number): void {
    this.isPushing = true;
    try {
      for (let request; (request = this.waiting.outside);) this.admit(request);
      this.collect();
      this.send();
      if (this.isTransferring) this.device.push?.(timeout);
      this.collect();
      this.endPause();
      if (this.unsent > 0) this.device.cutShortAtExit?.();
    } finally {
      this.isPushing = false;
      this.schedule();
    }
  }

  private submit(data: Data, slack: number): Thread<void> {
    let due: number | undefined;
    if (!this.failure && this.waiting.size === 0 && (data.length === 0 || this.end - this.start < this.capacity)) {
      due = this.append(data) - slack;
      if (this.sent < due || this.end - this.start >= this.capacity) this.send();
      else if (this.end > this.start) this.schedule();
      if (this.sent >= due && !this.failure) return unit;
    }
    if (!this.failure) return this.waiting.add({ data, slack, due });
    unfinished.delete(this);
    return Lwt.fail(this.failure.error);
  }

  private admit(request: Request): number {
    return (request.due ??= this.append(request.data) - request.slack);
  }

  /** Gives the value that `sent` will have when `data` has gone. */
  private append(data: Data): number {
    if (data.length > 0 && !this.failure) {
      if (this.start === this.end) unfinished.add(this);
      if (typeof data === "string") {
        // Measuring costs as much as encoding, so it is skipped where the longest encoding would fit.
        const room = this.buffer.length - this.end;
        if (3 * data.length <= room || this.reserve(Buffer.byteLength(data)))
          this.end += this.buffer.write(data, this.end, Math.min(this.buffer.length - this.end, MOST_BYTES));
      } else if (this.reserve(data.length)) {
        this.buffer.set(data, this.end);
        this.end += data.length;
      }
    }
    return this.sent + this.end - this.start;
  }

  /** Makes room, or fails the channel. */
  private reserve(length: number): boolean {
    const { buffer, start, end } = this;
    if (length <= buffer.length - end) return true;
    try {
      const wanted = Math.max(2 * (end - start) + length, FIRST_SIZE);
      this.buffer = (this.device.isDirect ? borrow : allocate)(wanted, end - start + length);
    } catch (error) {
      this.failure = { error };
      this.start = this.end;
      return false;
    }
    if (end > start) this.buffer.set(buffer.subarray(start, end));
    if (this.device.isDirect && !this.isTransferring) giveBack(buffer);
    this.end = end - start;
    this.start = 0;
    return true;
  }

  /** The automatic flush. It waits for the rest of the turn, so that the writes of the turn go out together. */
  private schedule(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    putOffFlush(this);
  }

  resume(): void {
    this.isScheduled = false;
    this.advance();
  }

  /** Transfers until the buffer is empty, or the device has to wait. */
  private send(): void {
    while (!this.isTransferring && this.end > this.start) {
      if (this.isHeldUp) return this.beginPause();
      this.isTransferring = true;
      const { buffer, start, end, device } = this;
      const length = (this.offered = Math.min(end - start, MOST_BYTES));
      const transfer =
        end <= MOST_BYTES
          ? device.transfer(buffer, start, length)
          : device.transfer(buffer.subarray(start, start + length), 0, length);
      const state = Lwt.state(transfer);
      if (state.kind === "Return") this.consume(state.value);
      else if (state.kind === "Fail") this.fail(state.error);
      else this.follow(transfer);
    }
  }

  private follow(transfer: Thread<number>): void {
    const finish = (): void => {
      this.collect();
      if (!this.isPushing) this.advance();
    };
    this.pending = transfer;
    this.interest = observe("Io.flush", transfer, finish, finish);
  }

  /** Takes the result of the transfer, if it has one. Deep among wake-ups, its waiter would be put off. */
  private collect(): void {
    const state = this.pending && Lwt.state(this.pending);
    if (state === undefined || state.kind === "Sleep") return;
    this.interest?.withdraw();
    this.pending = this.interest = undefined;
    if (state.kind === "Return") this.consume(state.value);
    else this.fail(state.error);
  }

  private fail(error: unknown): void {
    if (!this.failure && this.device.isPassing?.(error)) return this.beginPause();
    this.failure ??= { error };
    this.start = this.end;
    this.consume(0);
  }

  private beginPause(): void {
    this.isTransferring = true;
    const pause = (this.pause = realTimeline.sleep((this.lastPause = nextPause(this.lastPause))));
    Lwt.onSuccess(pause, () => {
      if (this.pause === pause) this.endPause();
      this.advance();
    });
  }

  private endPause(): void {
    const { pause } = this;
    if (!pause) return;
    this.pause = undefined;
    this.isTransferring = false;
    Lwt.cancel(pause);
  }

  private consume(count: number): void {
    this.isTransferring = false;
    this.lastPause = 0;
    this.sent += count;
    this.start += count;
    if (this.start < this.end) return;
    this.start = this.end = 0;
    if (this.device.isDirect) giveBack(this.buffer);
    if (this.device.isDirect || this.buffer.length > 4 * this.capacity) this.buffer = NO_BYTES;
    if (!this.failure || harmless.has(this.failure.error as object)) unfinished.delete(this);
  }

  /** Sends, and lets the waiting requests through in order. */
  private advance(): void {
    for (let place; !this.failure && (place = this.waiting.first);) {
      const request = place.data;
      if (request.due === undefined && this.end - this.start >= this.capacity) this.send();
      if (this.failure || (request.due === undefined && this.end - this.start >= this.capacity)) break;
      const due = this.admit(request);
      if (this.sent < due) this.send();
      if (this.failure || this.sent < due) break;
      this.waiting.remove(place);
      resolve(place.thread, undefined);
    }
    this.send();
    if (!this.failure || this.waiting.size === 0) return;
    unfinished.delete(this);
    rejectAll(this.waiting, this.failure.error);
  }
}
