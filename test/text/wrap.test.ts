import fc from "fast-check";
import { Term } from "lwt-ts/text";
import { expect, test } from "vitest";
import { toEscapes } from "../../src/text/style/pen.js";
import { seedOr } from "../support/seed.js";

const codes = (text: Term.Styled) => toEscapes("test", text, 24);
const wrapped = (text: Term.Styled, columns: number) => Term.wrap(text, columns).map(codes);

test.each<[Term.Styled, number, string[]]>([
  ["", 5, [""]],
  ["one two  three", 7, ["one two", "three"]],
  ["a\r\n\nb\n", 5, ["a", "", "b", ""]],
  ["  abcdefg", 5, ["  abc", "defg"]],
  ["한글날 x", 5, ["한글", "날 x"]],
  ["한a", 0, ["한", "a"]],
  [["한\t", 1, false, "\tb "], Infinity, ["한      1       b "]],
  ["a\x1b[2J", 9, ["a␛[2J"]],
])("%j in %d columns is %j", (text, columns, lines) => {
  expect(wrapped(text, columns)).toEqual(lines);
});

test("wrapped lines keep their styles, and take the others from around them", () => {
  const lines = Term.wrap([[Term.bold, "aa bb"], "c"], 3);
  expect(lines.map((line) => codes([Term.fg("red"), line]))).toEqual([
    codes([Term.fg("red"), Term.bold, "aa"]),
    codes([Term.fg("red"), [Term.bold, "bb"], "c"]),
  ]);
});

test("wrapped lines fit, and lose nothing but spaces", () => {
  const pieces = fc.array(fc.constantFrom("a", "word", " ", "\t", "\n", "한", "😀", "e\u0301"), { maxLength: 30 });
  fc.assert(
    fc.property(pieces, fc.integer({ min: 2, max: 12 }), (text, columns) => {
      expect(Math.max(...Term.wrap(text, columns).map(Term.width))).toBeLessThanOrEqual(columns);
      expect(wrapped(text, columns).join("").replace(/ /g, "")).toBe(text.join("").replace(/\s/g, ""));
    }),
    { seed: seedOr(1) },
  );
});

test.each<[string, Term.Styled]>([
  ["\x1b[1;31ma\x1b[22mb\x1b[mc", [[Term.fg("red"), [Term.bold, "a"], "b"], "c"]],
  ["\x1b[92;104ma\x1b[39mb\x1b[49mc", [[Term.bg(12), [Term.fg(10), "a"], "b"], "c"]],
  ["\x1b[38;5;200;48;2;1;2;3;4ma", [Term.fg(200), Term.bg([1, 2, 3]), Term.underline, "a"]],
  ["\x1b[38:2::1:2:3;4:3ma\x1b[4:0mb", [Term.fg([1, 2, 3]), [Term.underline, "a"], "b"]],
  ["\x1b[38;5;999ma\x1b[38;2;1mb\x1b[58;5;1mc\x1b[>4;2md", "abcd"],
  ["\x1b[2J\x1b]0;title\x07a\x1b]8;;link\x1b\\b\x1b(B\x07\r\n\tc\x1b[3", "ab\n\tc"],
])("ansi reads %j", (text, styled) => {
  expect(codes(Term.ansi(text))).toBe(codes(styled));
});

test("a reset in another program's output goes back to the look around it", () => {
  expect(codes([Term.dim, Term.ansi("\x1b[0ma")])).toBe(codes([Term.dim, "a"]));
});

test("misuse names the function", () => {
  expect(() => Term.ansi(1 as never)).toThrow("Term.ansi: expected a string");
  expect(() => Term.wrap("a", NaN)).toThrow("Term.wrap: expected columns to be a finite number");
  expect(() => Term.wrap([{ blod: true } as never], 5)).toThrow("Term.wrap: expected the name of a style");
  expect(() => Term.renderer({ output: 2 as never })).toThrow("Term.renderer: expected an output channel");
});
