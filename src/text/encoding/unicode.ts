import { REPLACEMENT, type Codec } from "./codec.js";

const { isUtf8 } = process.getBuiltinModule("node:buffer");

const LONE_SURROGATE = /\p{Surrogate}/u;

/** The length of `bytes` without a last character that more bytes could finish. */
function finishedLength(bytes: Buffer): number {
  for (let count = 1; count <= Math.min(3, bytes.length); count++) {
    const byte = bytes[bytes.length - count]!;
    if ((byte & 0xc0) === 0x80) continue;
    const size = byte < 0xc2 || byte > 0xf4 ? 1 : byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
    return size > count ? bytes.length - count : bytes.length;
  }
  return bytes.length;
}

/** Finds the first U+FFFD in the decoded text that the bytes do not spell out. */
function validLength(bytes: Buffer): number {
  if (isUtf8(bytes)) return bytes.length;
  let offset = 0;
  for (const piece of bytes.toString().split(REPLACEMENT)) {
    offset += Buffer.byteLength(piece);
    if (bytes.toString("hex", offset, offset + 3) !== "efbfbd") break;
    offset += 3;
  }
  return offset;
}

export const UTF_8: Codec = {
  name: "utf-8",
  mark: Uint8Array.of(0xef, 0xbb, 0xbf),
  decode(bytes, atEnd, isStrict) {
    // `Io` replaces bad UTF-8 by itself.
    if (!isStrict) return { utf8: bytes, used: bytes.length, isBad: false };
    const length = atEnd ? bytes.length : finishedLength(bytes);
    const used = validLength(bytes.subarray(0, length));
    return { utf8: bytes.subarray(0, used), used, isBad: used < length };
  },
  encode: (text) => (LONE_SURROGATE.test(text) ? undefined : text),
};

/** `reorder` goes between little-endian and the encoding's order, and leaves its argument alone. */
function utf16(name: string, reorder: (bytes: Buffer) => Buffer): Codec {
  return {
    name,
    mark: reorder(Buffer.of(0xff, 0xfe)),
    decode(bytes, atEnd, isStrict) {
      let text = reorder(bytes.subarray(0, bytes.length & ~1)).toString("utf16le");
      if (!atEnd && (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800) text = text.slice(0, -1);
      // Half a unit is as bad as half a pair, and is replaced or refused as one.
      if (atEnd && bytes.length % 2 === 1) text += "\ud800";
      const bad = isStrict ? text.search(LONE_SURROGATE) : -1;
      if (bad >= 0) text = text.slice(0, bad);
      return { utf8: Buffer.from(text), used: Math.min(2 * text.length, bytes.length), isBad: bad >= 0 };
    },
    encode: (text) => (LONE_SURROGATE.test(text) ? undefined : reorder(Buffer.from(text, "utf16le"))),
  };
}

export const UTF_16LE: Codec = utf16("utf-16le", (bytes) => bytes);
export const UTF_16BE: Codec = utf16("utf-16be", (bytes) => Buffer.from(bytes).swap16());
/** With no order in its name, it is written with a mark. Without a mark, it is read as Windows writes it. */
export const UTF_16: Codec = { ...UTF_16LE, name: "utf-16" };

const MARKED = [UTF_8, UTF_16LE, UTF_16BE];

/** The encoding whose mark `bytes` start with. It is `"undecided"` only while they are the beginning of a mark. */
export function sniff(bytes: Buffer): Codec | "undecided" | undefined {
  const codec = MARKED.find(({ mark }) => mark!.every((byte, index) => byte === (bytes[index] ?? byte)));
  return codec && bytes.length < codec.mark!.length ? "undecided" : codec;
}
