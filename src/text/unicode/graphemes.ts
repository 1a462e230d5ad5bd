/**
 * Alphabets, punctuation, arrows, boxes, blocks and braille. In a text made of these alone, each UTF-16 unit is a
 * cluster, and every terminal gives it one cell.
 */
const SIMPLE =
  /^[ -~\u00a0-\u00ac\u00ae-\u02ff\u0391-\u03a1\u03a3-\u0482\u2010-\u2027\u2190-\u22ff\u2400-\u2426\u2500-\u25fc\u2800-\u28ff\ufffd]*$/;

/** `Intl.Segmenter` takes quadratic time on Node 20, so it never sees much more than this at once. */
const PIECE = 256;

let segmenter: Intl.Segmenter | undefined;

export function isSimple(text: string): boolean {
  return SIMPLE.test(text);
}

/** Splits `text` into grapheme clusters, in linear time. */
export function split(text: string): string[] {
  if (isSimple(text)) return text.split("");
  segmenter ??= new Intl.Segmenter(undefined, { granularity: "grapheme" });
  const clusters: string[] = [];
  for (let start = 0, length = PIECE; start < text.length;) {
    let end = start + length;
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    const from = start;
    for (const { segment } of segmenter.segment(text.slice(from, end))) {
      // The last cluster of a piece may go on in the next.
      if (start + segment.length === end && end < text.length) break;
      clusters.push(segment);
      start += segment.length;
      if (start - from >= PIECE) break;
    }
    length = start === from ? length * 2 : PIECE;
  }
  return clusters;
}
