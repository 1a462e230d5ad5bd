// A UI whose output is no screen. Full-screen, each new frame is printed; inline, only the last. A question goes to the terminal.
import { Lwt, type Thread } from "../../lwt/index.js";
import { ignoreFailure, unit } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { intercept, usedRows, type Written } from "../../text/internal.js";
import { Io } from "../../unix/index.js";
import { flushNow, isTerminal } from "../../unix/internal.js";
import type { Frame } from "../picture.js";
import type { Owner, Surface } from "./surface.js";

/** Says whether the process has a terminal that took `text`. */
function writeToTerminal(text: string): boolean {
  try {
    process.getBuiltinModule("node:fs").writeFileSync("/dev/tty", text, { flag: "r+" });
    return true;
  } catch {
    return false;
  }
}

export class PlainSurface implements Surface {
  private readonly output: Io.OutputChannel;
  private readonly owner: Owner;
  private readonly renderer: Term.Renderer;
  private readonly release: () => void;
  /** The inline frame that is still to be printed. */
  private last: Frame | undefined = undefined;
  /** The question, as the user last saw it. */
  private asked: string | undefined = undefined;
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
    const isAsking = frame.isQuestion && this.owner.hasKeys;
    // Blank rows after a question would push it off a terminal that shows the output.
    const zone = isAsking ? frame.zone.sub({ rows: usedRows(frame.zone) }) : frame.zone;
    if (isAsking) this.ask(zone.toString().trimEnd());
    if (!this.owner.inline) return this.isGone ? unit : this.renderer.render(zone);
    this.last = frame;
    return unit;
  }

  top(): Thread<number> {
    return Lwt.return(0);
  }

  abandon(): void {
    this.isGone = true;
  }

  lend(): () => void {
    flushNow(this.output);
    this.asked = undefined;
    return () => {};
  }

  close(): void {
    const text = this.last && (this.owner.last() ?? this.last).zone.toString().trimEnd();
    this.last = undefined;
    if (text && !(text === this.asked && isTerminal("Ui.run", this.output))) this.print(text);
    flushNow(this.output);
    process.off("exit", this.onExit);
    this.renderer.close();
    this.release();
  }

  private print(text: string): void {
    ignoreFailure(Io.write(this.output, `${this.isMidLine ? "\n" : ""}${text}\n`));
  }

  /** A pipe or a file may never reach the user, so a question is written where the keys come from, before any is taken. */
  private ask(text: string): void {
    if (text === this.asked) return;
    const shown = this.asked === undefined ? text : `\n${text}`;
    this.asked = text;
    flushNow(this.output);
    const isSeen = !isTerminal("Ui.run", this.output) && writeToTerminal(`${shown}\n`);
    if (!isSeen && this.owner.inline) this.print(shown);
    flushNow(this.output);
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
