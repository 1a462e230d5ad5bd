// A UI on a terminal. The renderer keeps what the program prints off the frame.
import { Lwt, type Thread } from "../../lwt/index.js";
import { ignoreFailure, unit } from "../../lwt/internal.js";
import type { Term } from "../../text/index.js";
import {
  askRow,
  interceptTerminal,
  makeChange,
  pauseKeys,
  rendererFor,
  send,
  type Placing,
} from "../../text/internal.js";
import type { Io } from "../../unix/index.js";
import type { Frame } from "../picture.js";
import type { Owner, Surface } from "./surface.js";

export class TerminalSurface implements Surface {
  private readonly output: Io.OutputChannel;
  private readonly owner: Owner;
  private renderer!: Term.Renderer;
  /** In the order of closing. */
  private releases: (() => void)[] = [];
  private frame: Frame | undefined = undefined;
  private isLent = false;
  private isGone = false;

  constructor(output: Io.OutputChannel, owner: Owner) {
    this.output = output;
    this.owner = owner;
    this.open();
  }

  show(frame: Frame): Thread<void> {
    const { zone, cursor, rest } = (this.frame = frame);
    const placing: Placing = { cursor: cursor ?? rest, isCursorHidden: !cursor };
    const shown = this.renderer.render(zone, placing);
    if (frame.isQuestion) Lwt.onTermination(shown, pauseKeys());
    return shown;
  }

  /** Asked afresh each time, since scrolling, printing and resizing all move the frame. */
  top(): Thread<number> {
    if (!this.owner.inline || !this.frame) return Lwt.return(0);
    const { zone, cursor, rest } = this.frame;
    // The renderer leaves a cursor with no place at the top left. With no answer, the likeliest place is the bottom.
    const cursorRow = Math.max(0, Math.min((cursor ?? rest)?.y ?? 0, zone.rows - 1));
    return Lwt.map(
      (row) => (row === undefined ? Math.max(0, this.owner.size().rows - zone.rows) : row - cursorRow),
      askRow((codes) => Lwt.onFailure(send(this.output, codes), (error) => this.owner.fail(error))),
    );
  }

  abandon(): void {
    this.isGone = true;
  }

  lend(): () => void {
    this.isLent = true;
    if (this.owner.inline) ignoreFailure(this.renderer.erase());
    this.close();
    return () => this.open();
  }

  close(): void {
    for (const release of this.releases.splice(0)) release();
  }

  private open(): void {
    const { output, owner } = this;
    this.isLent = false;
    this.renderer = rendererFor(owner, { inline: owner.inline, output });
    // Changes are undone from the newest to the oldest, so this comes before the renderer's.
    this.releases = [
      makeChange({ apply() {}, undo: (isPause) => this.leave(isPause) }),
      this.renderer.close,
      interceptTerminal(output, { take: () => (this.isGone ? unit : undefined) }),
    ];
  }

  private leave(isPause: boolean): void {
    if (this.isLent || this.isGone) return;
    this.owner.catchUp();
    const last = isPause ? undefined : this.owner.last();
    if (last) ignoreFailure(this.renderer.render(last.zone));
  }
}
