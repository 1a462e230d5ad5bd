/**
 * Text mode: styles, keys and drawing in a terminal. For Node on Unix.
 * @module lwt-ts/text
 */
/**
 * Styles, keys and drawing in a terminal. A zone is a rectangle of cells to draw in, and a renderer shows one by
 * writing only the cells that changed. Keys and the text in frames are UTF-8, whatever the locale.
 */
export * as Term from "./term.js";
/**
 * Channels with an encoding. A text channel is a channel of `Io` and an encoding, and its functions have the names,
 * arguments and cancellation of those in `Io`: a canceled read loses nothing, and a write goes out whole or not at all.
 * Lines end in LF or CRLF; a lone CR is text.
 *
 * The standard channels take their encoding from the locale, which is the first of `LC_ALL`, `LC_CTYPE` and `LANG` that
 * is not empty:
 *
 * | Locale                                    | Encoding                                |
 * | ----------------------------------------- | --------------------------------------- |
 * | None, or one without a codeset (`en_US`)  | UTF-8                                   |
 * | `C`, `POSIX`                              | ASCII                                   |
 * | With a codeset (`C.UTF-8`, `ja_JP.eucJP`) | That codeset, or ASCII if it is unknown |
 */
export * as Text from "./text.js";
/**
 * A line editor with Emacs keys, history, completion and multi-line input. `Command` lists the keys. These rules hold
 * for every read:
 *
 * - The cursor moves by grapheme cluster. Control codes are shown as pictures (`␛`). Input that is taller than the
 *   screen scrolls.
 * - A paste is one insertion and never submits, on any terminal that brackets pastes.
 * - Keys that are typed between two reads are kept. The terminal echoes them, unless the loop is inside
 *   `Term.withRawMode`.
 * - Unless standard input and output are both a terminal, the prompt is plain text and whole lines are read, with no
 *   escape code. An input that ends before `isComplete` holds is returned as it stands. A terminal still does not echo
 *   a password.
 * - `console.log`, `process.stdout.write`, `Io.printl`, `Text.printl` and `Log` appear above the prompt, in order.
 *   `console` writes at once, and a channel at the end of the turn or at a flush, as they do with no prompt. Standard
 *   error is treated alike when it is the same terminal.
 * - A resize redraws the input. Where narrowing has pushed its first rows into the scrollback, as tmux does at the top
 *   of the screen, they are out of reach and a copy stays there. Widening can bring that into view; Ctrl-L clears it.
 */
export * as ReadLine from "./read-line.js";
