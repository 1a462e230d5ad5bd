/*
 * Keeps the order among the four ways to the standard outputs: a channel and one of Node's streams for each. Whoever
 * writes first sends what the others hold, as far as the reader has room. If the reader is behind, one queue holds all
 * that follows: the stream's bytes join the channel's, and the channel sends nothing while the stream is sending.
 */
import { Lwt } from "../../lwt/index.js";
import { ignoreFailure, realTimeline, type Thread } from "../../lwt/internal.js";
import { native, WRITABLE } from "../addon.js";
import { realNextTick } from "../loop/real-time.js";
import { isNodeBlocked } from "../main/drive.js";
import { afterWrite, isLoopOver } from "../main/exit.js";
import type { Device } from "./device.js";
import { findStream } from "./find-stream.js";
import { Tap, type Batch } from "./tap.js";
import { PATIENCE, pushAll } from "./urgent.js";
import { Writer, type Data } from "./writer.js";

/** How many milliseconds a reader that has no room gets to make some, before a child starts all the same. */
const GRACE = 100;

function identify(fd: number): string | undefined {
  try {
    const { dev, ino } = process.getBuiltinModule("node:fs").fstatSync(fd, { bigint: true });
    // On macOS every TCP socket has the number 0.
    return ino === 0n ? undefined : `${dev} ${ino}`;
  } catch {
    return undefined;
  }
}

/** Whoever keeps output back, as a live frame does. */
interface Holder {
  /** Is shown each write to Node's stream, and says whether it has taken it over. */
  take(data: Data): boolean;
  /** Writes what it has kept back. */
  letOut(): void;
}

/** The buffer of `Io.stdout` or `Io.stderr`. It looks at nothing until it is first needed. */
export class StandardWriter extends Writer {
  private static readonly byNumber = new Map<number, StandardWriter>();
  private readonly fd: 1 | 2;
  private isFollowing = false;
  /** The other of the two, if both lead to one place. At most one of them is behind. */
  private twin: StandardWriter | undefined = undefined;
  /** Node's stream on the same descriptor, once it exists. */
  private tap: Tap | undefined = undefined;
  private holder: Holder | undefined = undefined;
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
    this.takeQueued();
    return this.enter(data);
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
    this.holder?.letOut();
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
    if (this.isFollowing) return;
    const other = StandardWriter.byNumber.get(3 - this.fd)!;
    const place = identify(this.fd);
    if (place !== undefined && place === identify(other.fd)) [this.twin, other.twin] = [other, this];
    this.isFollowing = true;
    findStream(this.fd, (stream) => {
      this.tap = Tap.on(stream, {
        onBatch: (batch) => this.onBatch(batch),
        onWritten: () => this.onWritten(),
        onEnd: (proceed) => this.afterSending(proceed, proceed),
      });
    });
    this.twin?.followNode();
  }

  offerTo(holder: Holder): void {
    this.holder = holder;
    this.followNode();
  }

  /** What Node's streams have queued was written before whatever comes next. */
  takeQueued(): void {
    this.twin?.takeOwnQueued();
    this.takeOwnQueued();
  }

  /** While Node's loop is blocked, its streams do not move, and waiting for them would be for ever. */
  protected override get isHeldUp(): boolean {
    return (this.isNodeSending || this.twin?.isNodeSending === true) && !isNodeBlocked();
  }

  /** A worker's stream leads to its parent, which need not print it. */
  private get sharesDescriptor(): boolean {
    return this.tap?.stream.fd === this.fd;
  }

  private get isNodeSending(): boolean {
    return this.sharesDescriptor && this.tap!.isSending;
  }

  private get canDivert(): boolean {
    return this.sharesDescriptor && !this.isClosed && !this.failure;
  }

  /** Whether a write that Node's stream made itself could overtake another, or be left in its queue. */
  private get mustDivert(): boolean {
    const { stream } = this.tap!;
    // Only a pipe or a socket makes Node queue.
    const wouldStick = (isNodeBlocked() || isLoopOver()) && !stream.isTTY && "ref" in stream;
    return this.carrier.isBehind || this.twin?.isNodeSending || wouldStick;
  }

  private enter(data: Data): Thread<void> {
    const { carrier } = this;
    if (carrier !== this) this.base += Buffer.byteLength(data);
    return super.write.call(carrier, data);
  }

  private divert(data: Data): void {
    ignoreFailure(this.enter(data));
    this.catchUp();
    afterWrite();
  }

  private takeOwnQueued(): void {
    if (this.canDivert) this.tap!.takeQueued((data) => this.holder?.take(data) || this.divert(data));
  }

  private onWritten(): void {
    const tap = this.tap!;
    this.twin?.takeOwnQueued();
    if (!tap.stream.writableCorked && (tap.isWaiting || this.mustDivert)) this.takeOwnQueued();
  }

  private onBatch({ fresh, size, pass, done }: Batch): void {
    if (fresh.length > 0) this.twin?.takeOwnQueued();
    const left = fresh.filter((data) => !this.holder?.take(data));
    if (left.length === 0 && fresh.length === size) return done();
    this.catchUp();
    if (left.length === size && !(this.canDivert && this.mustDivert)) return pass();
    for (const data of left) this.divert(data);
    // The stream meets the same failure, and tells of it in its own way.
    this.afterSending(done, pass);
  }

  private afterSending(onSent: () => void, onFailure: () => void): void {
    this.catchUp();
    const { carrier } = this;
    if (!carrier.isBehind) return carrier.failure ? onFailure() : onSent();
    Lwt.onAny(
      this.flush(),
      // Under `Main.runSync` no tick comes, and the stream's queue would grow for as long as that lasts.
      () => (isNodeBlocked() ? onSent() : realNextTick(onSent)),
      () => realNextTick(onFailure),
    );
  }
}
