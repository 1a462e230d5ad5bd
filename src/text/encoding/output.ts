import { Lwt, type Thread } from "../../lwt/index.js";
import { misuse } from "../../lwt/internal.js";
import { Io } from "../../unix/index.js";
import { checkChar, checkLines, eachLine, formatAs } from "../../unix/internal.js";
import { checkString } from "../check.js";
import type { Codec } from "./codec.js";
import { encode, type Errors } from "./encoder.js";

/**
 * Output that is encoded as it is written. It has no buffer of its own, so it keeps order with the channel under it, and
 * is flushed when that is. Disposing it closes that channel.
 */
export class OutputChannel implements AsyncDisposable {
  declare protected readonly nominal: never;
  readonly mode = "output";
  /** @internal */
  readonly bytes: Io.OutputChannel;
  /** @internal */
  readonly codec: () => Codec;
  /** @internal */
  readonly errors: Errors;

  /** @internal `codec` is called on first use. */
  constructor(sink: Io.OutputChannel, codec: () => Codec, errors: Errors) {
    let found: Codec | undefined;
    this.bytes = sink;
    this.codec = () => (found ??= codec());
    this.errors = errors;
  }

  /** The name of the encoding in lower case. */
  get encoding(): string {
    return this.codec().name;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return Io.close(this.bytes).then();
  }
}

function checkOutput(who: string, channel: OutputChannel): void {
  if (!(channel instanceof OutputChannel)) throw misuse(who, "a text output channel", channel, "Text.make gives one");
}

export function writeAs(who: string, channel: OutputChannel, text: string, ending: "" | "\n" = ""): Thread<void> {
  checkOutput(who, channel);
  checkString(who, text);
  let data: string | Uint8Array;
  try {
    data = encode(who, channel.codec(), channel.errors, text + ending);
  } catch (error) {
    return Lwt.fail(error);
  }
  return Io.write(channel.bytes, data);
}

/**
 * Encodes `text` and writes it, whole or not at all; waits, fails and is canceled as `Io.write` is. On a strict channel
 * it fails with `EncodeError` if the encoding lacks a character, and the channel can still be used.
 */
export function write(channel: OutputChannel, text: string): Thread<void> {
  return writeAs("Text.write", channel, text);
}

/** `write` for one code point. */
export function writeChar(channel: OutputChannel, char: string): Thread<void> {
  checkChar("Text.writeChar", char);
  return writeAs("Text.writeChar", channel, char);
}

/** `write` for `line` and an LF. */
export function writeLine(channel: OutputChannel, line: string): Thread<void> {
  return writeAs("Text.writeLine", channel, line, "\n");
}

export function writeLinesAs(who: string, channel: OutputChannel, lines: Io.LineSource): Thread<void> {
  return eachLine(lines, (line) => writeAs(who, channel, line, "\n"));
}

/** `writeLine` for each of `lines`, taking the next only when there is room. It ends as `Io.writeLines` does. */
export function writeLines(channel: OutputChannel, lines: Io.LineSource): Thread<void> {
  checkOutput("Text.writeLines", channel);
  checkLines("Text.writeLines", lines);
  return writeLinesAs("Text.writeLines", channel, lines);
}

/** `write` for `template`, filled in as by `Io.fprintf`. */
export function fprintf(channel: OutputChannel, template: string, ...values: unknown[]): Thread<void> {
  return writeAs("Text.fprintf", channel, formatAs("Text.fprintf", template, values));
}

/** `fprintf` and an LF, in one write. */
export function fprintlf(channel: OutputChannel, template: string, ...values: unknown[]): Thread<void> {
  return writeAs("Text.fprintlf", channel, formatAs("Text.fprintlf", template, values), "\n");
}

/** Waits until the device has taken all that was written so far. Canceling gives up the wait, not the text. */
export function flush(channel: OutputChannel): Thread<void> {
  checkOutput("Text.flush", channel);
  return Io.flush(channel.bytes);
}
