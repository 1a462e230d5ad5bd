// A UI on a terminal. The renderer keeps what the program prints off the frame.
import { Lwt, type Thread } from "../../lwt/index.js";
import { unit } from "../../lwt/internal.js";
import type { Term } from "../../text/index.js";
import { askRow, interceptTerminal, makeChange, rendererFor, send } from "../../text/internal.js";
import type { Io } from "../../unix/index.js";
import type { Frame } from "../stage.js";
import type { Owner, Surface } from "./surface.js";

export class TerminalSurface implements Surface {
  private readonly output: Io.OutputChannel;
  private readonly owner: Owner;
  private readonly renderer: Term.Renderer;
  /** In the order of closing. */
  private readonly releases: (() => void)[];
  private frame: Frame | undefined = undefined;
  private isGone = false;

  constructor(output: Io.OutputChannel, owner: Owner) {
    this.output = output;
    this.owner = owner;
    this.renderer = rendererFor(owner, { inline: owner.inline, output });
    // Changes are undone from the newest to the oldest, so this comes before the renderer's.
    this.releases = [
      makeChange({ apply() {}, undo: () => owner.catchUp() }),
      this.renderer.close,
      interceptTerminal(output, { take: () => (this.isGone ? unit : undefined) }),
    ];
  }

  show(frame: Frame): Thread<void> {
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
      askRow((codes) => Lwt.onFailure(send(this.output, codes), (error) => this.owner.fail(error))),
    );
  }

  abandon(): void {
    this.isGone = true;
  }

  close(): void {
    for (const release of this.releases.splice(0)) release();
  }
}
