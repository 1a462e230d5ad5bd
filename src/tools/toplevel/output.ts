import { intercept, isDrawing, makeWay, type Written } from "../../text/internal.js";
import { Io } from "../../unix/index.js";
import { flushNow } from "../../unix/internal.js";

/** The standard outputs, watched from its creation on. */
export class Output {
  /** Whether the cursor stands after some text. */
  isMidLine = false;

  constructor() {
    for (const channel of [Io.stdout, Io.stderr]) intercept(channel, { take: (data) => this.notice(data) });
  }

  /** Writes `lines`, starting on a line of their own. */
  print(channel: Io.OutputChannel, lines: string): void {
    if (lines === "") return;
    makeWay();
    void Io.write(channel, this.isMidLine ? `\n${lines}` : lines);
    flushNow(channel);
  }

  private notice(data: Written): undefined {
    // Codes that only set a mode leave the cursor where it is.
    if (isDrawing(data)) this.isMidLine &&= !/[\r\n]/.test(String(data));
    else if (data.length > 0) this.isMidLine = data.at(-1) !== "\n" && data.at(-1) !== 0x0a;
  }
}
