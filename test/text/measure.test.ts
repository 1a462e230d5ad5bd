import fc from "fast-check";
import { Lwt } from "lwt-ts";
import { Term } from "lwt-ts/text";
import { expect, test } from "vitest";
import { seedOr } from "../support/seed.js";

const FAMILY = "👨‍👩‍👧";
const PIECES = ["a", " ", "é", "e\u0301", "\u0301", "한", "\u1112\u1161\u11ab", "🇫", "🇷", FAMILY, "👍", "🏽", "\u200d"];
const texts = (size) =>
  fc.array(fc.constantFrom(...PIECES, "❤️", "कि", "\x1b", "\r", "\n"), { size }).map((pieces) => pieces.join(""));

test.each([
  ["", 0],
  ["plain", 5],
  ["한글", 4],
  ["\u1112\u1161\u11ab", 2],
  ["ｱＡ", 3],
  ["🇫🇷", 2],
  [FAMILY, 2],
  ["👍🏽", 2],
  ["❤", 1],
  ["❤️", 2],
  ["1️⃣", 2],
  ["e\u0301", 1],
  ["\u0301", 1],
  ["a\u200bb", 2],
  ["\x1b[31m", 5],
  ["⣿█─", 3],
])("%j is %i cells wide", (text, cells) => {
  expect(Term.width(text)).toBe(cells);
});

test("styles take no cells, and a cluster may come in two strings", () => {
  expect(Term.width([Term.bold, "한", [Term.fg("red"), "e", "\u0301"]])).toBe(3);
});

test("a cluster that does not fit is left out whole", () => {
  for (const wide of ["한", "🇫🇷", FAMILY]) {
    expect(Term.cut(`ab${wide}`, 3)).toBe("ab");
    expect(Term.pad(`ab${wide}`, 3)).toBe("ab ");
    expect(Term.cut(`ab${wide}c`, 4)).toBe(`ab${wide}`);
  }
  expect(Term.cut("abe\u0301f", 3)).toBe("abe\u0301");
});

test("an ellipsis marks only text that was cut, and only where it fits", () => {
  const cut = (columns) => Term.cut("abcde", columns, { ellipsis: "..." });
  expect([5, 4, 3, 2, 0, -1].map(cut)).toEqual(["abcde", "a...", "...", "ab", "", ""]);
});

test("pad aligns", () => {
  const aligns = ["left", "center", "right"] as const;
  expect(aligns.map((align) => Term.pad("한", 5, { align }))).toEqual(["한   ", " 한  ", "   한"]);
});

test("pad gives exactly the width asked for", () => {
  fc.assert(
    fc.property(texts("small"), fc.nat(20), (text, columns) => {
      expect(Term.width(Term.pad(text, columns, { ellipsis: "…" }))).toBe(columns);
    }),
    { seed: seedOr(1), numRuns: 1000 },
  );
});

test("splitting in pieces finds the clusters that splitting the whole does", () => {
  const whole = (text) => Array.from(new Intl.Segmenter().segment(text), ({ segment }) => segment);
  fc.assert(
    fc.property(texts("large"), (text) => {
      expect(Term.graphemes(text)).toEqual(whole(text));
    }),
    { seed: seedOr(2), numRuns: 50 },
  );
  const huge = `ab${"\u0301".repeat(1000)}c`;
  expect(Term.graphemes(huge)).toEqual(whole(huge));
});

test("a long text is measured whole", () => {
  expect(Term.width("한🇫🇷".repeat(50_000))).toBe(200_000);
});

test("misuse names the function", () => {
  expect(() => Term.pad("a", 1.5)).toThrow("Term.pad: expected columns to be a whole number, got 1.5");
  expect(() => Term.pad("a", 2, { align: "middle" as never })).toThrow(Lwt.InvalidArgument);
  expect(() => Term.width(true as never)).toThrow(
    "Term.width: expected a string, a style or an array of them, got true",
  );
});
