import type { Thread } from "../lwt/index.js";
import type { KeywordOptions, Options, PasswordOptions, PromptOptions } from "./edit/options.js";
import * as questions from "./edit/questions.js";
import { start } from "./edit/start.js";

export { EndOfFile } from "../unix/internal.js";
export type { Command } from "./edit/commands.js";
export type { Completion } from "./edit/completion.js";
export { logger, print } from "./edit/console.js";
/** The four reads, each giving its running instance in place of a thread, and an editor that needs no terminal. */
export * as Control from "./edit/control.js";
export { addEntry, loadHistory, saveHistory } from "./edit/history.js";
export { Interrupt } from "./edit/options.js";
export type {
  Binding,
  Editor,
  Headless,
  Instance,
  KeywordOptions,
  Options,
  PasswordOptions,
  PromptOptions,
} from "./edit/options.js";

/**
 * Lets the user edit a text, and returns it on Enter.
 *
 *     const name = await ReadLine.readLine({ prompt: "name> " });
 *
 * Fails with `Interrupt` on Ctrl-C, and with `EndOfFile` on Ctrl-D in an empty text or at the end of the input. However
 * it ends, canceled too, the terminal is restored and later keys are left for the next reader. Without a terminal it
 * prints the prompt as plain text and reads plain lines. Only one read may run at a time.
 */
export function readLine(options: Options = {}): Thread<string> {
  return start(questions.line("ReadLine.readLine", options)).result;
}

/** `readLine` for a secret: it is never shown, and has no history, completion or kill ring. */
export function readPassword(options: PasswordOptions = {}): Thread<string> {
  return start(questions.password("ReadLine.readPassword", options)).result;
}

/** `readLine` for one of some words, which Tab completes. It asks until it gets one, and returns that word's value. */
export function readKeyword<const T>(options: KeywordOptions<T>): Thread<T> {
  return start(questions.keyword("ReadLine.readKeyword", options)).result;
}

/** `readKeyword` for "yes", "y", "no" and "n". */
export function readYesNo(options: PromptOptions = {}): Thread<boolean> {
  return start(questions.yesNo("ReadLine.readYesNo", options)).result;
}
