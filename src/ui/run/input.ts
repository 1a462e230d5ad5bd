import { Lwt, type Thread } from "../../lwt/index.js";
import { unit } from "../../lwt/internal.js";
import type { Term } from "../../text/index.js";
import { pauseKeys } from "../../text/internal.js";
import { realPause } from "../../unix/internal.js";

/**
 * Passes keys on in order, one a turn, so that what follows an `await` has shown its dialog before the next comes. The mouse's
 * rows are counted from the top of the frame, which may take a while to find.
 */
export class Input {
  /** Ends when no answer of the terminal is awaited, which would otherwise be typed into the shell. */
  settled = unit;
  private readonly top: () => Thread<number>;
  private readonly deliver: (key: Term.Key) => void;
  /** The first is being passed on. Others gather only while the terminal's answer is awaited, which comes among them. */
  private readonly waiting: Term.Key[] = [];

  constructor(top: () => Thread<number>, deliver: (key: Term.Key) => void) {
    this.top = top;
    this.deliver = deliver;
  }

  push(key: Term.Key): void {
    if (this.waiting.push(key) === 1) this.next(undefined);
  }

  private next(top: number | undefined): void {
    const [key] = this.waiting;
    if (!key) return;
    if (key.kind === "mouse" && top === undefined) {
      const asked = Lwt.noCancel(this.top());
      this.settled = Lwt.map(() => {}, asked);
      return Lwt.onSuccess(asked, (row) => this.next(row));
    }
    const resume = pauseKeys();
    Lwt.onSuccess(realPause(), () => {
      this.waiting.shift();
      this.next(top);
      resume();
    });
    this.deliver(key.kind === "mouse" ? { ...key, y: key.y - top! } : key);
  }
}
