import { Term } from "lwt-ts/text";
import { expect, test } from "vitest";
import { detectDepth, type Depth } from "../../src/text/style/color.js";
import { toEscapes } from "../../src/text/style/pen.js";

const show = (styled: Term.Styled, depth: Depth = 24) => toEscapes("test", styled, depth).replaceAll("\x1b", "^");

test("a style holds to the end of its array", () => {
  expect(show(["a", [Term.bold, "b", [Term.fg("red"), "c"], "d"], "e"])).toBe("a^[1mb^[31mc^[39md^[0me");
});

test("an attribute can be turned off alone, and reset turns off all", () => {
  expect(show([Term.bold, Term.dim, "a", { bold: false }, "b", Term.reset, "c"])).toBe("^[1;2ma^[0;2mb^[0mc");
});

test("no style is in force across a line end", () => {
  expect(show([Term.bg("blue"), "a\r\nb\n"])).toBe("^[44ma^[0m\n^[44mb^[0m\n");
});

test.each<[Term.Color, string, string, string]>([
  ["blue", "34", "34", "34"],
  ["brightRed", "91", "91", "91"],
  [196, "38;5;196", "38;5;196", "91"],
  [240, "38;5;240", "38;5;240", "90"],
  ["#5f87af", "38;2;95;135;175", "38;5;67", "34"],
  ["#0c0", "38;2;0;204;0", "38;5;40", "32"],
  [[128, 128, 128], "38;2;128;128;128", "38;5;244", "90"],
])("the colour %j is degraded to the terminal's depth", (color, ...parameters) => {
  const shown = ([24, 8, 4, 1, 0] as const).map((depth) => show([Term.fg(color), "x"], depth));
  expect(shown).toEqual([...parameters.map((each) => `^[${each}mx^[0m`), "x", "x"]);
});

test("without colours bold remains; without styles nothing does", () => {
  const styled = [Term.fg("blue"), Term.bold, Term.text("foo")];
  expect([show(styled, 1), show(styled, 0)]).toEqual(["^[1mfoo^[0m", "foo"]);
});

test("control codes in text are shown, not obeyed", () => {
  expect(show("\x1b[2J\x07\r\x7f\x9b\u202e\u2066\ud800\t\n")).toBe("␛[2J␇␍␡����\t\n");
});

test.each<[boolean, Record<string, string>, Depth]>([
  [true, { TERM: "xterm" }, 4],
  [true, { TERM: "tmux-256color" }, 8],
  [true, { TERM: "xterm-256color", COLORTERM: "truecolor" }, 24],
  [true, { TERM: "dumb", COLORTERM: "truecolor" }, 0],
  [true, { TERM: "xterm", NO_COLOR: "1" }, 1],
  [true, { TERM: "xterm", NO_COLOR: "" }, 4],
  [true, { TERM: "xterm", FORCE_COLOR: "0" }, 1],
  [true, { TERM: "xterm-256color", FORCE_COLOR: "1", NO_COLOR: "1" }, 8],
  [false, { TERM: "xterm-256color" }, 0],
  [false, { NO_COLOR: "1" }, 0],
  [false, { FORCE_COLOR: "1" }, 4],
  [false, { FORCE_COLOR: "3" }, 24],
])("terminal %s with %j has depth %i", (isTerminal, env, depth) => {
  expect(detectDepth(isTerminal, env)).toBe(depth);
});

test.each(["bleu", "constructor", "#12", 256, 1.5, [1, 2], [0, 0, 300], undefined].map((color) => [color]))(
  "%j is refused as a colour",
  (color) => {
    expect(() => Term.fg(color as never)).toThrow("Term.fg: expected a colour");
  },
);

test("a misspelt style is refused", () => {
  expect(() => show([{ blod: true } as never, "x"])).toThrow('expected the name of a style, got "blod"');
});
