// A UI on a terminal. What the program prints is held: inline to the end of the turn, full-screen until the screen is back.
import { Lwt, type Thread } from "../../lwt/index.js";
import { ignoreFailure, unit } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { askRow, intercept, isApplied, isDrawing, makeChange, type Written } from "../../text/internal.js";
import { Io } from "../../unix/index.js";
import { flushNow, realPause } from "../../unix/internal.js";
import type { Frame } from "../stage.js";
import { Above, wholeLength } from "./above.js";
import { channelsTo } from "./output.js";
import type { Owner, Surface } from "./surface.js";

/** Inline, so many bytes do not wait for the end of the turn. */
const MOST_HELD = 64 * 1024;

export class TerminalSurface implements Surface {
  private readonly output: Io.OutputChannel;
  private readonly owner: Owner;
  private readonly renderer: Term.Renderer;
  /** In the order of closing. */
  private readonly releases: (() => void)[];
  private frame: Frame | undefined = undefined;
  private above = new Above();
  private held: Buffer[] = [];
  private heldBytes = 0;
  private isPrintDue = false;
  /** While it is set, the renderer's codes are gathered here, so that the terminal never shows the frame missing. */
  private gathered: Buffer[] | undefined = undefined;
  private isWriting = false;
  private isGone = false;

  constructor(output: Io.OutputChannel, owner: Owner) {
    this.output = output;
    this.owner = owner;
    const channels = channelsTo(output);
    for (const channel of channels) flushNow(channel);
    // Changes are undone from the newest to the oldest, so these two come after and before the renderer's.
    const after = makeChange({ apply() {}, undo: () => this.afterLeaving() });
    try {
      this.renderer = Term.renderer({ inline: owner.inline, output });
    } catch (error) {
      after();
      throw error;
    }
    const before = makeChange({ apply() {}, undo: () => this.beforeLeaving() });
    const intercepts = channels.map((channel) => intercept(channel, (data) => this.take(data)));
    this.releases = [before, this.renderer.close, after, ...intercepts];
  }

  show(frame: Frame): Thread<void> {
    // What was printed before the first frame needs no fitting in.
    if (!this.frame && this.owner.inline) void this.print();
    this.frame = frame;
    return this.renderer.render(frame.zone, { cursor: frame.cursor });
  }

  /** Asked afresh each time, since scrolling, printing and resizing all move the frame. */
  top(): Thread<number> {
    if (!this.owner.inline || !this.frame) return Lwt.return(0);
    const { zone, cursor } = this.frame;
    // The renderer leaves an unseen cursor at the top left. With no answer, the likeliest place is the bottom.
    const cursorRow = Math.max(0, Math.min(cursor?.y ?? 0, zone.rows - 1));
    return Lwt.map(
      (row) => (row === undefined ? Math.max(0, this.owner.size().rows - zone.rows) : row - cursorRow),
      askRow((codes) => void this.write(codes)),
    );
  }

  abandon(): void {
    this.isGone = true;
  }

  close(): void {
    for (const release of this.releases.splice(0)) release();
  }

  private take(data: Written): Thread<void> | undefined {
    if (this.isGone) return unit;
    if (this.gathered && isDrawing()) {
      this.gathered.push(Buffer.from(data));
      return unit;
    }
    if (this.isWriting || isDrawing() || !isApplied()) return undefined;
    const bytes = Buffer.from(data);
    this.held.push(bytes);
    this.heldBytes += bytes.length;
    if (!this.owner.inline) return unit;
    if (this.heldBytes >= MOST_HELD) return Lwt.protected(this.print());
    if (!this.isPrintDue) Lwt.onSuccess(realPause(), () => ((this.isPrintDue = false), void this.print()));
    this.isPrintDue = true;
    return unit;
  }

  private takeHeld(lengthOf: (bytes: Buffer) => number): Buffer {
    const bytes = Buffer.concat(this.held);
    const length = lengthOf(bytes);
    this.heldBytes = bytes.length - length;
    this.held = this.heldBytes > 0 ? [bytes.subarray(length)] : [];
    return bytes.subarray(0, length);
  }

  private print(): Thread<void> {
    const bytes = this.takeHeld(wholeLength);
    if (bytes.length === 0) return unit;
    if (!this.frame) return this.write(bytes);
    const gathered: Buffer[] = (this.gathered = []);
    ignoreFailure(this.renderer.erase());
    gathered.push(this.above.fit(bytes, this.owner.size().columns));
    ignoreFailure(this.show(this.frame));
    this.gathered = undefined;
    return this.write(Buffer.concat(gathered));
  }

  /** Never fails: the owner is told. */
  private write(data: Written): Thread<void> {
    this.isWriting = true;
    const written = Io.write(this.output, data);
    this.isWriting = false;
    return Lwt.catch(
      () => Lwt.bind(written, () => Io.flush(this.output)),
      (error) => Lwt.return(this.owner.fail(error)),
    );
  }

  private beforeLeaving(): void {
    this.owner.catchUp();
    if (this.owner.inline) void this.print();
    this.above = new Above();
  }

  private afterLeaving(): void {
    if (this.heldBytes > 0) void this.write(this.takeHeld(({ length }) => length));
    flushNow(this.output);
  }
}
