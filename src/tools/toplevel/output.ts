/*
 * Whatever is written to the standard outputs, by a channel or by Node's streams, passes through here first. So the
 * prompt can make way for it, and the four ways out keep the order in which they were written to.
 */
import type { ReadLine } from "../../text/index.js";
import { Io } from "../../unix/index.js";
import { flushNow } from "../../unix/internal.js";

interface Sink {
  write(data: string | Uint8Array, ...rest: unknown[]): unknown;
}

/** The editor draws through `Io.stdout` as well. Its writes move the cursor or set a mode, where text sets only styles. */
// oxlint-disable-next-line no-control-regex
const DRAWING = /\x1b\[[\d;?]*[A-Za-ln-z]|^[\r\b]+$/;

/** The standard outputs, watched from its creation on. */
export class Output {
  /** The prompt that is being shown, if any. */
  prompt: ReadLine.Instance | undefined = undefined;
  /** Whether the cursor stands after some text. */
  isMidLine = false;
  /** The last channel written to, which may still hold some of it. */
  private channel: Io.OutputChannel | undefined = undefined;

  constructor() {
    for (const stream of [process.stdout, process.stderr]) this.watch(stream, undefined);
    for (const channel of [Io.stdout, Io.stderr]) this.watch(Reflect.get(channel, "writer") as Sink, channel);
  }

  /** Writes `lines`, starting on a line of their own. */
  print(channel: Io.OutputChannel, lines: string): void {
    if (lines === "") return;
    void Io.write(channel, this.isMidLine ? `\n${lines}` : lines);
    flushNow(channel);
  }

  private watch(sink: Sink, channel: Io.OutputChannel | undefined): void {
    const write = sink.write.bind(sink);
    sink.write = (data, ...rest) => {
      const isDrawing = channel === Io.stdout && typeof data === "string" && DRAWING.test(data);
      if (!isDrawing) {
        // It goes at once, and comes back on the next turn.
        this.prompt?.hide();
        this.prompt?.show();
      }
      if (this.channel && this.channel !== channel) flushNow(this.channel);
      this.channel = channel;
      if (data.length > 0) this.isMidLine = !isDrawing && data.at(-1) !== "\n" && data.at(-1) !== 0x0a;
      return write(data, ...rest);
    };
  }
}
