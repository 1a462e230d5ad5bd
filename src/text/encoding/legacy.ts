/*
 * The encodings that extend ASCII by a table, from iconv-lite. It substitutes without saying where, and drops output
 * when a write ends a character that an earlier one began. So it only ever gets bytes from the start of a character.
 */
import type Iconv from "iconv-lite";
import { REPLACEMENT, type Codec, type Decoded } from "./codec.js";
import { load } from "../load.js";

/** No byte below this is part of a longer character, so a character starts after each. */
const LEAST_TRAIL = 0x30;
/** The stateful and the wide encodings of iconv-lite all read this as something else. */
const PROBE = "\n+A&A";

export function legacyCodec(name: string): Codec | undefined {
  const iconv = load("iconv-lite") as typeof Iconv;
  if (!iconv.encodingExists(name) || iconv.decode(Buffer.from(PROBE), name) !== PROBE) return undefined;
  const encoding = name;
  const decodeWhole = (bytes: Buffer): string => iconv.getDecoder(encoding, { stripBOM: false }).write(bytes);
  // Only GB18030 has a real U+FFFD. In other tables it marks the gaps.
  const replacement = iconv.encode(REPLACEMENT, encoding);
  const hasReplacement = replacement.length > 1;

  function decode(bytes: Buffer, atEnd: boolean, isStrict: boolean): Decoded {
    let used = bytes.length;
    while (used > 0 && bytes[used - 1]! >= LEAST_TRAIL) used--;
    let text = decodeWhole(bytes.subarray(0, used));
    if (isStrict && text.includes(REPLACEMENT)) [text, used] = ["", 0];
    for (let end = used + 1; end <= bytes.length; end++) {
      const sequence = bytes.subarray(used, end);
      const character = decodeWhole(sequence);
      if (character === "" && !(atEnd && end === bytes.length)) continue;
      const isGenuine = hasReplacement && sequence.equals(replacement);
      const isBad = character === "" || (character.startsWith(REPLACEMENT) && !isGenuine);
      if (isBad && isStrict) return { utf8: Buffer.from(text), used, isBad };
      text += isBad ? REPLACEMENT : character;
      used = end = isBad ? used + 1 : end;
    }
    return { utf8: Buffer.from(text), used, isBad: false };
  }

  function encode(text: string): Uint8Array | undefined {
    if (!hasReplacement && text.includes(REPLACEMENT)) return undefined;
    const bytes = iconv.encode(text, encoding);
    return decodeWhole(bytes) === text ? bytes : undefined;
  }

  return { name, decode, encode };
}
