import { Lwt, type Thread } from "../../lwt/index.js";
import { Io } from "../../unix/index.js";
import type { Codec } from "./codec.js";
import { DecodeError } from "./errors.js";
import { sniff, UTF_8 } from "./unicode.js";

const NO_BYTES: Buffer = Buffer.alloc(0);

/**
 * Turns the bytes of a channel into UTF-8, which `Io` knows how to read. Whatever it has taken from the source is in
 * `undecoded` or `ready`, never in a transfer that is under way, so canceling one loses nothing.
 */
export class Decoder {
  /** The named encoding, until a mark says otherwise. */
  codec: Codec;
  private readonly source: Io.InputChannel;
  private readonly isStrict: boolean;
  private isDecided = false;
  private undecoded = NO_BYTES;
  /** Where `undecoded` starts in the input. */
  private offset = 0;
  private ready: Uint8Array = NO_BYTES;
  /** What follows `ready`. An error stays, but an end answers one read: a terminal or a file may go on after it. */
  private stop: DecodeError | "end" | undefined = undefined;

  constructor(source: Io.InputChannel, codec: Codec, isStrict: boolean) {
    this.source = source;
    this.codec = codec;
    this.isStrict = isStrict;
  }

  /** A transfer for `Io.make`. */
  transfer(buffer: Uint8Array, start: number, length: number): Thread<number> {
    const { ready, stop } = this;
    if (ready.length > 0) {
      const count = Math.min(length, ready.length);
      buffer.set(ready.subarray(0, count), start);
      this.ready = ready.subarray(count);
      return Lwt.return(count);
    }
    if (stop === "end") {
      this.stop = undefined;
      return Lwt.return(0);
    }
    if (stop) return Lwt.fail(stop);
    const reading = Io.readInto(this.source, buffer, start, length);
    if (this.isDecided && this.codec === UTF_8 && !this.isStrict) return reading;
    const accepted = Lwt.map((count) => this.accept(buffer.subarray(start, start + count)), reading);
    return Lwt.bind(accepted, () => this.transfer(buffer, start, length));
  }

  /** No bytes mean the end. */
  private accept(bytes: Uint8Array): void {
    const atEnd = bytes.length === 0;
    if (atEnd) this.stop = "end";
    this.undecoded = Buffer.concat([this.undecoded, bytes]);
    if (!this.isDecided && !this.decide(atEnd)) return;
    const { utf8, used, isBad } = this.codec.decode(this.undecoded, atEnd, this.isStrict);
    this.ready = utf8;
    this.advance(used);
    if (isBad) this.stop = new DecodeError(this.codec.name, this.offset);
  }

  /** An input that ends before its first byte stays undecided: a file that is being followed may yet get a mark. */
  private decide(atEnd: boolean): boolean {
    const marked = sniff(this.undecoded);
    if (marked === "undecided") return (this.isDecided = atEnd && this.undecoded.length > 0);
    if (marked) {
      this.codec = marked;
      this.advance(marked.mark!.length);
    }
    return (this.isDecided = true);
  }

  private advance(count: number): void {
    this.undecoded = this.undecoded.subarray(count);
    this.offset += count;
  }
}
