/*
 * Keeps the order among the four ways to the standard outputs: a channel and one of Node's streams for each. Whoever
 * writes first sends what the others hold, as far as the reader has room. If the reader is behind, one queue holds all
 * that follows: the stream's bytes join the channel's, and the channel sends nothing while the stream has a queue.
 */
import { Lwt } from "../../lwt/index.js";
import { ignoreFailure, realTimeline, type Thread } from "../../lwt/internal.js";
import { native, WRITABLE } from "../addon.js";
import { realNextTick } from "../loop/real-time.js";
import { isNodeBlocked } from "../main/drive.js";
import { afterWrite } from "../main/exit.js";
import type { Device } from "./device.js";
import { findStream, type StandardStream } from "./find-stream.js";
import { PATIENCE, pushAll } from "./urgent.js";
import { Writer, type Data } from "./writer.js";

type Write = (data: unknown, ...rest: unknown[]) => boolean;
type Callback = (error: null) => void;

/** A write to Node's stream that went into a channel. */
interface Diverted {
  readonly callback: unknown;
  /** Whether its caller was told to wait for `drain`. */
  readonly isFull: boolean;
  /** Makes the write on the stream after all. */
  readonly retry: () => void;
}

/** How many milliseconds a reader that has no room gets to make some, before a child starts all the same. */
const GRACE = 100;

/** The callbacks of writes that have gone. `console` always gives the same, and under `Main.runSync` no tick comes. */
const due: { readonly callback: Callback; times: number }[] = [];

function callBackSoon(callback: Callback): void {
  const last = due.at(-1);
  if (last?.callback === callback) last.times++;
  else if (due.push({ callback, times: 1 }) === 1) realNextTick(callBackAll);
}

function callBackAll(): void {
  for (const { callback, times } of due.splice(0))
    for (let count = 0; count < times; count++) realNextTick(callback, null);
}

function identify(fd: number): string | undefined {
  try {
    const { dev, ino } = process.getBuiltinModule("node:fs").fstatSync(fd, { bigint: true });
    // On macOS every TCP socket has the number 0.
    return ino === 0n ? undefined : `${dev} ${ino}`;
  } catch {
    return undefined;
  }
}

/** The buffer of `Io.stdout` or `Io.stderr`. It looks at nothing until it is first needed. */
export class StandardWriter extends Writer {
  private static readonly byNumber = new Map<number, StandardWriter>();
  private readonly fd: 1 | 2;
  private isFollowing = false;
  /** The other of the two, if both lead to one place. At most one of them is behind. */
  private twin: StandardWriter | undefined = undefined;
  /** Node's stream on the same descriptor, once it exists. */
  private stream: StandardStream | undefined = undefined;
  /** Our `write`, if it lies over someone else's: when they restore the one that they found, ours goes too. */
  private overPatch: { readonly stream: StandardStream; readonly write: Write } | undefined = undefined;
  /** Those that the flush under way does not cover. `undefined` while there is no such flush. */
  private diverted: Diverted[] | undefined = undefined;
  /** The value of `sent` at which the reader last let its grace pass. A stuck one costs it only once. */
  private stuckAt = -1;

  constructor(fd: 1 | 2, device: Device) {
    super(device);
    this.fd = fd;
    StandardWriter.byNumber.set(fd, this);
  }

  override get carrier(): StandardWriter {
    const { twin } = this;
    return twin?.isBehind && !twin.isClosed && !this.isBehind && !this.isClosed && !this.failure ? twin : this;
  }

  override write(data: Data): Thread<void> {
    this.followNode();
    const { carrier } = this;
    if (carrier === this) return super.write(data);
    this.base += Buffer.byteLength(data);
    return super.write.call(carrier, data);
  }

  override flush(): Thread<void> {
    return super.flush.call(this.carrier);
  }

  /** Sends what has been written, as far as the reader has room for it. */
  catchUp(): void {
    const { carrier } = this;
    if (carrier.isBehind) pushAll([carrier], () => native.isReady(carrier.fd, WRITABLE, 0));
  }

  /** `catchUp`, but a child cannot be made to queue, so a reader that is keeping up is waited for. */
  catchUpForChild(): void {
    const { carrier } = this;
    const deadline = realTimeline.now() + PATIENCE;
    pushAll([carrier], () => {
      const mayWait = carrier.sent !== carrier.stuckAt && realTimeline.now() < deadline;
      if (native.isReady(carrier.fd, WRITABLE, mayWait ? GRACE : 0)) return true;
      carrier.stuckAt = carrier.sent;
      return false;
    });
  }

  /** Until then Node's streams are left as they are. */
  followNode(): void {
    const { overPatch } = this;
    if (overPatch && overPatch.stream.write !== overPatch.write) this.wrap(overPatch.stream);
    if (this.isFollowing) return;
    const other = StandardWriter.byNumber.get(3 - this.fd)!;
    const place = identify(this.fd);
    if (place !== undefined && place === identify(other.fd)) [this.twin, other.twin] = [other, this];
    this.isFollowing = true;
    findStream(this.fd, (stream) => this.wrap(stream));
    this.twin?.followNode();
  }

  /** While Node's loop is blocked, its queue does not move, and waiting for it would be for ever. */
  protected override get isHeldUp(): boolean {
    return (this.hasNodeQueue || this.twin?.hasNodeQueue === true) && !isNodeBlocked();
  }

  private get hasNodeQueue(): boolean {
    return this.stream !== undefined && this.stream.writableLength > 0 && !this.stream.writableCorked;
  }

  private wrap(stream: StandardStream): void {
    // A worker's stream leads to its parent, which need not print it.
    if (stream.fd === this.fd) this.stream = stream;
    // Only a pipe or a socket makes Node queue. Whoever has replaced `write` must see all that they can.
    const isPatched = Object.hasOwn(stream, "write");
    const mayQueue = !stream.isTTY && "ref" in stream && !isPatched;
    const write = (stream.write as Write).bind(stream);
    const ours: Write = (data, ...rest) => {
      this.catchUp();
      const isUsual = this.stream === stream && stream.writable && !stream.writableCorked;
      const mustQueue = this.carrier.isBehind || (mayQueue && isNodeBlocked());
      const isData = typeof data === "string" || data instanceof Uint8Array;
      if (!mustQueue || !isUsual || !isData || this.isClosed || this.failure) return write(data, ...rest);
      const [encoding] = rest;
      const isEncoded = typeof data === "string" && typeof encoding === "string";
      const bytes = isEncoded ? Buffer.from(data, encoding as BufferEncoding) : data;
      return this.divert(bytes, rest.at(-1), () => write(data, ...rest));
    };
    (stream as { write: Write }).write = ours;
    this.overPatch = isPatched ? { stream, write: ours } : undefined;
  }

  private divert(data: Data, callback: unknown, retry: () => void): boolean {
    const written = this.write(data);
    ignoreFailure(written);
    const isFull = Lwt.isSleeping(written);
    this.catchUp();
    afterWrite();
    const entry = { callback, isFull, retry };
    if (this.diverted) this.diverted.push(entry);
    else this.answer([entry]);
    return !isFull;
  }

  /** One flush serves many writes, since those that wait behind a flush cannot go out with those before it. */
  private answer(batch: Diverted[]): void {
    this.diverted = [];
    const conclude = (isSent: boolean): void => {
      const next = this.diverted!;
      this.diverted = undefined;
      for (const { callback, retry } of batch) {
        // The stream meets the same failure, and tells of it in its own way.
        if (!isSent) realNextTick(retry);
        else if (typeof callback === "function") callBackSoon(callback as Callback);
      }
      if (isSent && batch.some(({ isFull }) => isFull)) realNextTick(() => this.stream!.emit("drain"));
      if (next.length > 0) this.answer(next);
    };
    Lwt.onAny(
      this.flush(),
      () => conclude(true),
      () => conclude(false),
    );
  }
}
