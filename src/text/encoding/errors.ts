/** A strict channel met bytes that are not text in its encoding. The text before them can still be read. */
export class DecodeError extends Error {
  override readonly name = "DecodeError";
  readonly encoding: string;
  /** Where the bad bytes start, from 0 at the first byte that the channel read, a byte-order mark included. */
  readonly offset: number;
  constructor(encoding: string, offset: number) {
    super(`Text: the input is not valid ${encoding} at byte ${offset}. If it has another encoding, name that one`);
    this.encoding = encoding;
    this.offset = offset;
  }
}

/** A strict channel was given a character that its encoding lacks. Nothing of that write has been written. */
export class EncodeError extends Error {
  override readonly name = "EncodeError";
  readonly encoding: string;
  readonly character: string;
  /** The index of `character` in the string of that write. */
  readonly position: number;
  constructor(encoding: string, character: string, position: number);
  /** @internal */
  constructor(encoding: string, character: string, position: number, who: string);
  constructor(encoding: string, character: string, position: number, who = "Text") {
    const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
    super(`${who}: ${encoding} cannot encode U+${code}, at position ${position}`);
    this.encoding = encoding;
    this.character = character;
    this.position = position;
  }
}
