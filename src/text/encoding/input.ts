import type { Stream, Thread } from "../../lwt/index.js";
import { checkCount, checkOptions, misuse } from "../../lwt/internal.js";
import { Io } from "../../unix/index.js";
import { lineLimit } from "../../unix/internal.js";
import type { Codec } from "./codec.js";
import { Decoder } from "./decoder.js";

/**
 * Input that is decoded as it arrives. It reads ahead in the channel under it, so leave that one alone from then on.
 * Disposing it closes both.
 */
export class InputChannel implements AsyncDisposable {
  declare protected readonly nominal: never;
  readonly mode = "input";
  /** @internal The text, as UTF-8. */
  readonly bytes: Io.InputChannel;
  /** @internal */
  readonly decoder: () => Decoder;

  /** @internal `codec` is called on first use. */
  constructor(source: Io.InputChannel, codec: () => Codec, isStrict: boolean) {
    let decoder: Decoder | undefined;
    this.decoder = () => (decoder ??= new Decoder(source, codec(), isStrict));
    const options = { cancelable: true, close: () => Io.close(source) };
    this.bytes = Io.make((...range) => this.decoder().transfer(...range), options);
  }

  /** The name of the encoding in lower case. Once a byte-order mark has been read, it is that of the mark. */
  get encoding(): string {
    return this.decoder().codec.name;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return Io.close(this.bytes).then();
  }
}

/** How long a line may be. */
export interface LineOptions {
  /** In bytes of UTF-8, whatever the encoding. By default 16 MiB. */
  limit?: number;
}

function bytesOf(who: string, channel: InputChannel, options?: LineOptions): Io.InputChannel {
  if (!(channel instanceof InputChannel)) throw misuse(who, "a text input channel", channel, "Text.make gives one");
  lineLimit(who, options);
  return channel.bytes;
}

/**
 * Reads all the text up to the end of the input. With `count`, reads what has arrived instead: whole characters, at least
 * one, within that many bytes of UTF-8, and `""` only at the end. A read that fails or is canceled takes nothing.
 */
export function read(channel: InputChannel, options: { count?: number } = {}): Thread<string> {
  const bytes = bytesOf("Text.read", channel);
  checkOptions("Text.read", options);
  if (options.count !== undefined) checkCount("Text.read", "count", options.count, 1);
  return Io.read(bytes, options);
}

/** Reads one code point. Fails with `Io.EndOfFile`. A canceled read takes nothing. */
export function readChar(channel: InputChannel): Thread<string> {
  return Io.readChar(bytesOf("Text.readChar", channel));
}

/** `readChar`, but gives `undefined` at the end. */
export function readCharOpt(channel: InputChannel): Thread<string | undefined> {
  return Io.readCharOpt(bytesOf("Text.readCharOpt", channel));
}

/**
 * Reads a line, and gives it without its LF or CRLF. Fails with `Io.EndOfFile` after the last, and with `Io.LineTooLong`
 * past the limit. A read that fails or is canceled takes nothing, even if half of the line has arrived.
 */
export function readLine(channel: InputChannel, options?: LineOptions): Thread<string> {
  return Io.readLine(bytesOf("Text.readLine", channel, options), options);
}

/** `readLine`, but gives `undefined` after the last line. */
export function readLineOpt(channel: InputChannel, options?: LineOptions): Thread<string | undefined> {
  return Io.readLineOpt(bytesOf("Text.readLineOpt", channel, options), options);
}

/** The stream of the lines that `readLine` would give, each read when it is wanted. It never closes the channel. */
export function readLines(channel: InputChannel, options?: LineOptions): Stream.Stream<string> {
  return Io.readLines(bytesOf("Text.readLines", channel, options), options);
}
