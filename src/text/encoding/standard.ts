import type { Thread } from "../../lwt/index.js";
import { Io } from "../../unix/index.js";
import { formatAs } from "../../unix/internal.js";
import { InputChannel } from "./input.js";
import { localeCodec } from "./names.js";
import { OutputChannel, writeAs } from "./output.js";

/**
 * `Io.stdin` in the encoding of the locale, unless it starts with a byte-order mark. It reads ahead, and `Term.readKey`
 * and `Io.stdin` do not see what it has buffered.
 */
export const stdin: InputChannel = new InputChannel(Io.stdin, localeCodec, false);
/**
 * `Io.stdout` in the encoding of the locale. It transliterates, keeps order with `Io.stdout`, and is flushed with that
 * at exit.
 */
export const stdout: OutputChannel = new OutputChannel(Io.stdout, localeCodec, "transliterate");
/** `Io.stderr` in the encoding of the locale. It transliterates. */
export const stderr: OutputChannel = new OutputChannel(Io.stderr, localeCodec, "transliterate");

/** `write` to `stdout`. */
export function print(text: string): Thread<void> {
  return writeAs("Text.print", stdout, text);
}

/** `writeLine` to `stdout`. */
export function printl(line = ""): Thread<void> {
  return writeAs("Text.printl", stdout, line, "\n");
}

/** `fprintf` to `stdout`. */
export function printf(template: string, ...values: unknown[]): Thread<void> {
  return print(formatAs("Text.printf", template, values));
}

/** `fprintlf` to `stdout`. */
export function printlf(template: string, ...values: unknown[]): Thread<void> {
  return printl(formatAs("Text.printlf", template, values));
}

/** `write` to `stderr`. */
export function eprint(text: string): Thread<void> {
  return writeAs("Text.eprint", stderr, text);
}

/** `writeLine` to `stderr`. */
export function eprintl(line = ""): Thread<void> {
  return writeAs("Text.eprintl", stderr, line, "\n");
}

/** `fprintf` to `stderr`. */
export function eprintf(template: string, ...values: unknown[]): Thread<void> {
  return eprint(formatAs("Text.eprintf", template, values));
}

/** `fprintlf` to `stderr`. */
export function eprintlf(template: string, ...values: unknown[]): Thread<void> {
  return eprintl(formatAs("Text.eprintlf", template, values));
}
