/** What a run of bytes came to. */
export interface Decoded {
  readonly utf8: Uint8Array;
  /** How many bytes that took. The rest are an unfinished character, or start with a bad one. */
  readonly used: number;
  readonly isBad: boolean;
}

/** An encoding. It keeps no state, so channels can share it. */
export interface Codec {
  readonly name: string;
  /** The byte-order mark, where there is one. */
  readonly mark?: Uint8Array;
  /** Decodes from the start of a character. Stops at bad bytes if `isStrict`; otherwise they come to U+FFFD. */
  decode(bytes: Buffer, atEnd: boolean, isStrict: boolean): Decoded;
  /** What to write for `text`, or `undefined` if the encoding lacks any of it. A string stands for its UTF-8. */
  encode(text: string): string | Uint8Array | undefined;
}

export const REPLACEMENT = "\ufffd";
