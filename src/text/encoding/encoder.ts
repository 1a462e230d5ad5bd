import { REPLACEMENT, type Codec } from "./codec.js";
import { EncodeError } from "./errors.js";
import { load } from "../load.js";

/**
 * What a channel does with text that does not fit its encoding.
 *
 * - `"transliterate"` writes the nearest ASCII spelling of a character that the encoding lacks, and `"replace"` writes
 *   `?`. Both read bad bytes as U+FFFD.
 * - `"strict"` fails a write with `EncodeError`, and that call writes nothing. It fails a read with `DecodeError`: the
 *   text before the bad bytes can be read, and nothing after them.
 */
export type Errors = "transliterate" | "replace" | "strict";

const ACCENTED = /\P{M}\p{M}+/gu;
/** Accents, joiners and the like, which have no place of their own to fill. */
const UNSEEN = /[\p{M}\p{Cf}\p{Emoji_Modifier}]/u;

let anyAscii: ((text: string) => string) | undefined;

function transliterate(character: string): string {
  anyAscii ??= (load("any-ascii") as typeof import("any-ascii")).default;
  // The result may be on its way to a terminal, or be one line of many: it must not gain a control code.
  return anyAscii(character).replace(/\p{Cc}/gu, " ") || (UNSEEN.test(character) ? "" : "?");
}

/** What to write for `text`. Throws `EncodeError`, and only if `errors` is `"strict"`. */
export function encode(who: string, codec: Codec, errors: Errors, text: string): string | Uint8Array {
  const exact = codec.encode(text);
  if (exact !== undefined) return exact;
  const has = (part: string): boolean => codec.encode(part) !== undefined;
  // A table may have "é" and yet lack the accent by itself.
  const composed = errors === "strict" ? text : text.replace(ACCENTED, (part) => (has(part) ? part : part.normalize()));
  function substitute(character: string, position: number): string {
    if (has(character)) return character;
    if (errors === "strict") throw new EncodeError(codec.name, character, position, who);
    if (has(REPLACEMENT)) return REPLACEMENT;
    const spelling = errors === "replace" ? "?" : transliterate(character);
    // A few tables lack some of ASCII too.
    return has(spelling) ? spelling : "?";
  }
  const substitutes = new Map<string, string>();
  const fitted = composed.replace(/./gsu, (character, position: number) => {
    if (!substitutes.has(character)) substitutes.set(character, substitute(character, position));
    return substitutes.get(character)!;
  });
  return codec.encode(fitted)!;
}
