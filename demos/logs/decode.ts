// Servers copy a client's bytes into the log, so one file, and even one line, can mix UTF-8 with Latin-1.
import { isUtf8 } from "node:buffer";

/** Whether there is more than ASCII in `text`. */
export function needsDecoding(text: string): boolean {
  return Buffer.byteLength(text) > text.length;
}

function asUtf8(bytes: string): string | undefined {
  const buffer = Buffer.from(bytes, "latin1");
  return isUtf8(buffer) ? buffer.toString() : undefined;
}

/** `bytes` has a character for each byte. What is UTF-8 is read as that, and the rest stays Latin-1, so no two bytes merge. */
export function decode(bytes: string): string {
  if (!needsDecoding(bytes)) return bytes;
  return asUtf8(bytes) ?? bytes.replace(/[\x80-\xff]+/g, (run) => asUtf8(run) ?? run);
}
