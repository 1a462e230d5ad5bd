import type { ReadonlySignal } from "@preact/signals-core";
import type { Awaitable, Thread } from "../../lwt/index.js";
import type { Point } from "../draw/grid.js";
import type { Zone } from "../draw/zone.js";
import type { Key } from "../keys/key.js";
import type { Styled } from "../style/styled.js";
import type { Command } from "./commands.js";
import type { Completion } from "./completion.js";

/** The user pressed Ctrl-C, or the program called `interrupt`. */
export class Interrupt extends Error {
  override readonly name = "Interrupt";
  /** What had been typed; empty for a password. */
  readonly text: string;

  constructor(text = "") {
    super("The input was interrupted");
    this.text = text;
  }
}

/** A running editor. Its functions need no `this`, and do nothing once `result` has ended. Disposing it cancels `result`. */
export interface Editor<T = string> extends Disposable {
  /** Returns what was accepted, or fails with `Interrupt` or `EndOfFile`. Canceling it ends the editor. */
  readonly result: Thread<T>;
  readonly text: ReadonlySignal<string>;
  /** An offset in `text`, always between two clusters. */
  readonly cursor: ReadonlySignal<number>;
  /** Runs a named command. */
  readonly send: (command: Command) => void;
  /** Acts as if a key was pressed, and says whether it meant anything. A string is what a terminal would send: `"ab\r"`. */
  readonly input: (key: Key | string) => boolean;
  /** Inserts `text` at the cursor, as a paste does. */
  readonly insert: (text: string) => void;
  /** Replaces the whole text, as one step to undo. By default the cursor goes to its end. */
  readonly setText: (text: string, options?: { cursor?: number }) => void;
  /** Accepts the text as it is, without asking `isComplete`. */
  readonly accept: () => void;
  /** Fails `result` with `Interrupt`. */
  readonly interrupt: () => void;
}

/** An editor on standard input and output. */
export interface Instance<T = string> extends Editor<T> {
  /** Takes the prompt off the terminal before returning, so that anything may write there. Keys are still read. */
  readonly hide: () => void;
  /** Brings the prompt back, below whatever was written. */
  readonly show: () => void;
  /** `ReadLine.print`. */
  readonly print: (line: Styled) => Thread<void>;
}

/** An editor that neither reads nor writes: give it keys with `input`, and a place with `draw`. */
export interface Headless extends Editor {
  /**
   * Draws the prompt and the text, and gives the cursor's place on the whole frame, ready for `render`. In a zone of one
   * row, the text scrolls sideways. It reads signals, so a `computed` that calls it follows the editor.
   */
  readonly draw: (zone: Zone) => Point;
}

/** What a key does: a command, a function, or with `null` nothing. A function that throws fails the read. */
export type Binding = Command | ((editor: Editor<unknown>) => void) | null;

/** What every read takes. */
export interface PromptOptions {
  /** Shown before the text. It may have several lines, and a signal is followed. By default there is none. */
  readonly prompt?: Styled | ReadonlySignal<Styled> | undefined;
  /** By the names that `Term.readKey` gives, such as `"ctrl+o"`. Other keys keep their meaning. */
  readonly bindings?: Readonly<Record<string, Binding>> | undefined;
}

/** What `readLine` takes. */
export interface Options extends PromptOptions {
  /** The text to start with. */
  readonly initial?: string | undefined;
  /** Earlier inputs, oldest first. It is never changed: see `addEntry`. */
  readonly history?: Iterable<string> | undefined;
  /**
   * Called on Tab with the text on either side of the cursor. The next command cancels it, and a failure is shown under
   * the text.
   */
  readonly complete?: ((before: string, after: string) => Awaitable<Completion> | Completion) | undefined;
  /** Whether Enter accepts `text`; if not, it starts a new line. A throw fails the read. */
  readonly isComplete?: ((text: string) => boolean) | undefined;
  /** The prompt of the lines after the first. By default there is none. */
  readonly continuation?: Styled | undefined;
}

/** What `readPassword` takes. */
export interface PasswordOptions extends PromptOptions {
  /** Shown for each character, such as `"*"`. By default nothing is. */
  readonly mask?: string | undefined;
}

/** What `readKeyword` takes. */
export interface KeywordOptions<T> extends PromptOptions {
  /** Each word, with what to return for it. */
  readonly values: Iterable<readonly [word: string, value: T]>;
  /** By default `false`. */
  readonly caseSensitive?: boolean | undefined;
}
