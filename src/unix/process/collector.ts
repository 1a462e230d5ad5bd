import { bufferLimits } from "../builtins.js";

const LF = 10;

/** The output of a child, kept for its result or its error. With `"line"`, what follows the first line is dropped. */
export class Collector {
  /** Whether nothing more is wanted. */
  isComplete = false;
  size = 0;
  private readonly who: string;
  private readonly wanted: "all" | "line";
  private readonly chunks: Buffer[] = [];

  constructor(who: string, wanted: "all" | "line") {
    this.who = who;
    this.wanted = wanted;
  }

  readonly keep = (bytes: Buffer): void => {
    if (this.isComplete) return;
    if (this.size + bytes.length > bufferLimits.MAX_STRING_LENGTH)
      throw new RangeError(`${this.who}: the output is too long for a string. Read it in parts, with withProcessIn`);
    this.chunks.push(Buffer.from(bytes));
    this.size += bytes.length;
    this.isComplete = this.wanted === "line" && bytes.includes(LF);
  };

  text(): string {
    return Buffer.concat(this.chunks).toString();
  }
}
