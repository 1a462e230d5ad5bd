// A UI whose output is no screen. Full-screen, each new frame is printed; inline, only the last.
import { Lwt, type Thread } from "../../lwt/index.js";
import { ignoreFailure, unit } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { intercept, type Written } from "../../text/internal.js";
import { Io } from "../../unix/index.js";
import { flushNow } from "../../unix/internal.js";
import type { Frame } from "../stage.js";
import type { Owner, Surface } from "./surface.js";

export class PlainSurface implements Surface {
  private readonly output: Io.OutputChannel;
  private readonly owner: Owner;
  private readonly renderer: Term.Renderer;
  private readonly release: () => void;
  /** The inline frame that is still to be printed. */
  private last: Frame | undefined = undefined;
  private isMidLine = false;
  private isWriting = false;
  private isGone = false;

  constructor(output: Io.OutputChannel, owner: Owner) {
    this.output = output;
    this.owner = owner;
    this.renderer = Term.renderer({ inline: owner.inline, output });
    this.release = intercept(output, { take: (data, isStream) => this.take(data, isStream) });
    process.prependListener("exit", this.onExit);
  }

  show(frame: Frame): Thread<void> {
    if (!this.owner.inline) return this.isGone ? unit : this.renderer.render(frame.zone);
    this.last = frame;
    return unit;
  }

  top(): Thread<number> {
    return Lwt.return(0);
  }

  abandon(): void {
    this.isGone = true;
  }

  close(): void {
    const text = this.last?.zone.toString().trimEnd();
    this.last = undefined;
    if (text) ignoreFailure(Io.write(this.output, `${this.isMidLine ? "\n" : ""}${text}\n`));
    flushNow(this.output);
    process.off("exit", this.onExit);
    this.renderer.close();
    this.release();
  }

  private readonly onExit = (): void => {
    this.owner.catchUp();
    this.close();
  };

  /** Node's stream goes through the channel too, so that all is in order and a reader that has gone is noticed. */
  private take(data: Written, isStream: boolean): Thread<void> | undefined {
    if (this.isGone) return unit;
    if (this.isWriting) return undefined;
    if (data.length > 0) this.isMidLine = data.at(-1) !== "\n" && data.at(-1) !== 0x0a;
    this.isWriting = true;
    const written = Io.write(this.output, data);
    this.isWriting = false;
    if (isStream) flushNow(this.output);
    return Lwt.catch(
      () => (isStream ? Lwt.bind(written, () => Io.flush(this.output)) : written),
      (error) => (error instanceof Lwt.Canceled ? Lwt.fail(error) : Lwt.return(this.owner.fail(error))),
    );
  }
}
