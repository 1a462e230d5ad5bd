// Connects a session to standard input and output: keys and an inline frame on a terminal, plain lines elsewhere.
import { effect, untracked } from "@preact/signals-core";
import { Lwt, type Thread } from "../../lwt/index.js";
import { ignoreFailure, unit } from "../../lwt/internal.js";
import { Io, Log, Unix } from "../../unix/index.js";
import { flushNow, isatty, realPause } from "../../unix/internal.js";
import { zone } from "../draw/zone.js";
import { toEscapes } from "../style/pen.js";
import type { Styled } from "../style/styled.js";
import { suspend } from "../tty/changes.js";
import { readKey } from "../tty/keyboard.js";
import { depthOf, hasScreen, sendNow } from "../tty/print.js";
import { holdRawMode } from "../tty/raw.js";
import { renderer, type Renderer } from "../tty/renderer.js";
import { measure, size } from "../tty/size.js";
import { paint } from "./picture.js";
import type { Host, Session } from "./session.js";

const CLEAR_SCREEN = "\x1b[H\x1b[2J";

/** The one that has standard input. */
let live: Console | undefined;

function encode(who: string, text: Styled): string {
  return toEscapes(who, text, hasScreen() ? depthOf(Unix.stdout) : 0);
}

export class Console implements Host {
  private readonly session: Session<unknown>;
  private readonly isDrawn = isatty(Unix.stdin) && hasScreen();
  private readonly releases: (() => void)[] = [];
  private screen: Renderer | undefined = undefined;
  private reading: Thread<unknown> = unit;
  private isHidden = false;
  private isDrawDue = false;

  constructor(session: Session<unknown>) {
    if (live) throw new Lwt.InvalidArgument(`${session.question.who}: another read has standard input. End it first`);
    this.session = session;
  }

  start(): void {
    const { session } = this;
    if (this.isDrawn) this.screen = renderer({ inline: true });
    // oxlint-disable-next-line no-this-alias
    session.host = live = this;
    this.attempt(() => {
      // Even where nothing can be drawn, a terminal must not echo a secret.
      const takesKeys = this.isDrawn || (session.isSecret && isatty(Unix.stdin));
      if (takesKeys) this.releases.push(holdRawMode());
      if (this.isDrawn) this.follow();
      else if (takesKeys) {
        sendNow(this.plainPrompt());
        this.releases.push(() => sendNow("\n"));
      }
      Lwt.onFailure(Lwt.gen(takesKeys ? () => this.readKeys() : () => this.readLines()), (error) =>
        session.fail(error),
      );
    });
  }

  hide(): void {
    this.isHidden = true;
    this.takeDown();
  }

  show(): void {
    this.isHidden = false;
    this.drawSoon();
  }

  /** The prompt comes back on the next turn, so a burst of output draws it once. */
  makeWay(): void {
    this.takeDown();
    this.drawSoon();
  }

  clearScreen(): void {
    this.makeWay();
    if (this.isDrawn) sendNow(CLEAR_SCREEN);
  }

  suspend(): void {
    this.draw();
    suspend();
  }

  /** The input is left as ordinary text, so all of it reaches the scrollback, where the terminal can rewrap it. */
  end(isInterrupted: boolean): void {
    live = undefined;
    this.takeDown();
    try {
      if (!this.isDrawn || this.isHidden) return;
      const { prompt, continuation, text } = untracked(() => this.session.scene());
      const lines = text.split("\n").map((line, index) => [index === 0 ? [prompt] : ["\n", [continuation]], line]);
      sendNow(encode("ReadLine", [lines, isInterrupted ? "^C\n" : "\n"]));
    } catch {
      // A prompt that cannot be shown is why the read is failing.
    } finally {
      for (const release of this.releases.splice(0)) release();
      Lwt.cancel(this.reading);
    }
  }

  private attempt(action: () => void): void {
    try {
      untracked(action);
    } catch (error) {
      this.session.fail(error);
    }
  }

  private follow(): void {
    const watch = (): void => {
      this.drawSoon();
      try {
        this.session.scene();
      } catch {
        // The draw meets the same error, and fails the read with it.
      }
    };
    this.releases.push(
      effect(watch),
      size.subscribe(() => this.drawSoon()),
    );
    this.draw();
  }

  /** Keys that arrive together are drawn once. */
  private drawSoon(): void {
    if (this.isDrawDue || !this.isDrawn) return;
    this.isDrawDue = true;
    Lwt.onTermination(realPause(), () => {
      this.isDrawDue = false;
      this.draw();
    });
  }

  private draw(): void {
    if (!this.isDrawn || this.session.isOver || this.isHidden) return;
    this.attempt(() => {
      const room = measure();
      const picture = this.session.picture(room);
      const frame = zone({ columns: room.columns, rows: picture.rows.length });
      paint(picture, frame);
      this.screen ??= renderer({ inline: true });
      Lwt.onFailure(this.screen.render(frame, { cursor: picture.cursor }), (error) => this.session.fail(error));
    });
  }

  /** The prompt is off the terminal when this returns, so that anything may write there. */
  private takeDown(): void {
    if (!this.isDrawn) return;
    if (this.screen) ignoreFailure(this.screen.erase());
    this.screen?.close();
    this.screen = undefined;
    flushNow(Io.stdout);
  }

  /** A key is asked for only when the last has been dealt with, so what follows Enter stays for the next reader. */
  private *readKeys(): Lwt.Steps<void> {
    while (!this.session.isOver) this.session.editor.input(yield* this.wait(readKey()));
  }

  private *readLines(): Lwt.Steps<void> {
    const { session } = this;
    const { editor } = session;
    for (let isFirst = true; !session.isOver;) {
      const prompt = isFirst ? this.plainPrompt() : toEscapes("ReadLine", session.question.continuation, 0);
      if (prompt !== "") yield* this.wait(Lwt.bind(Io.print(prompt), () => Io.flush(Io.stdout)));
      const line = yield* this.wait(Io.readLineOpt(Io.stdin));
      if (line === undefined && isFirst) throw new Io.EndOfFile();
      // At the end of the input, what was begun is given as it stands.
      if (line === undefined) editor.setText(editor.text.peek().slice(0, -1));
      else if (isFirst) editor.setText(line);
      else editor.insert(line);
      editor.send(line === undefined ? "accept" : "enter");
      if (session.isOver) return;
      const { notice } = untracked(() => session.scene());
      isFirst = notice !== undefined;
      if (notice !== undefined) yield* this.wait(Io.printl(toEscapes("ReadLine", notice, 0)));
    }
  }

  private plainPrompt(): string {
    return toEscapes("ReadLine: the prompt", untracked(this.session.question.prompt), 0);
  }

  private wait<T>(thread: Thread<T>): Thread<T> {
    if (this.session.isOver) Lwt.cancel(thread);
    return (this.reading = thread);
  }
}

/** Whether a read has standard input. */
export function isReading(): boolean {
  return live !== undefined;
}

/** Takes any live prompt off the terminal, until the next turn. */
export function makeWay(): void {
  live?.makeWay();
}

/** Prints a line on standard output, above the prompt if one is live. Ends as `Io.printl` does. */
export function print(line: Styled): Thread<void> {
  return Io.printl(encode("ReadLine.print", line));
}

/**
 * A logger that passes its messages to `target`, by default the present default, with any live prompt out of the way.
 * Only a target that goes round the standard channels and `console` needs it. Closing it leaves `target` open.
 *
 *     Log.setDefault(ReadLine.logger());
 */
export function logger(target: Log.Logger = Log.getDefault()): Log.Logger {
  return Log.broadcast([Log.make({ output: makeWay }), target]);
}
