// The W3C Extended Log File Format, of IIS and CloudFront.
import { toLatency } from "./latency.js";
import { findFields, type Parsed, toRequest } from "./request.js";

const DIRECTIVE = /(?<!\S)#(Fields|Version|Software|Date|Start-Date|End-Date|Remark):/;
const WORD = /"(?:[^"]|"")*"(?!\S)|\S+/g;

/** Reads lines by the latest `#Fields` directive. A server writes a new one when it restarts. */
export class W3cReader {
  private columns = new Map<string, number>();
  /** The words of a line, with those of a collector's prefix. */
  private width = 0;

  read(text: string): Parsed {
    // The row comes first, since a client's text in it can look like a directive.
    return this.readRow(text) ?? this.readDirective(text);
  }

  private readDirective(text: string): Parsed {
    const directive = DIRECTIVE.exec(text);
    if (directive?.[1] === "Fields") {
      const prefix = text.slice(0, directive.index).match(WORD)?.length ?? 0;
      const names = text.slice(directive.index + directive[0].length).match(WORD) ?? [];
      this.columns = new Map(names.map((name, at) => [name.toLowerCase(), prefix + at]));
      this.width = prefix + names.length;
    }
    return directive ? "other" : undefined;
  }

  private readRow(text: string): Parsed {
    const words = this.width > 0 ? text.match(WORD) : null;
    if (words?.length !== this.width) return undefined;
    const get = (name: string): string | undefined => words[this.columns.get(name) ?? -1]?.replace(/^"(.*)"$/, "$1");
    const [date, time] = [get("date"), get("time")];
    // The format and CloudFront have seconds, with decimals. IIS has whole milliseconds.
    const taken = get("time-taken");
    const latency = toLatency(taken, taken?.includes(".") || this.columns.has("x-edge-location") ? 1000 : 1);
    // The format's times are in UTC.
    return toRequest({ ...findFields(this.columns.keys(), get), time: date && time && `${date}T${time}Z` }, latency);
  }
}
