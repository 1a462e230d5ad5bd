import type { Thread } from "../../lwt/index.js";
import type { Term } from "../../text/index.js";
import type { Frame } from "../picture.js";

/** Where a UI's frames go, and with them what the program prints meanwhile. */
export interface Surface {
  show(frame: Frame): Thread<void>;
  /** Which row of the screen the frame starts on. */
  top(): Thread<number>;
  /** The output has gone: from now on nothing is written, and no write fails. */
  abandon(): void;
  /** Leaves the terminal as it was before the UI, with all that was printed, until the result is called. */
  lend(): () => void;
  /** Leaves the last frame and all that was printed, before returning. */
  close(): void;
}

/** What a surface needs of the UI on it. */
export interface Owner {
  readonly inline: boolean;
  readonly hasKeys: boolean;
  size(): Term.Size;
  /** Shows the newest frame, since there may be no later chance. Does not throw. */
  catchUp(): void;
  /** The frame that an inline UI leaves behind. Does not throw. */
  last(): Frame | undefined;
  /** A write of what the program printed has failed. */
  fail(error: unknown): void;
}
