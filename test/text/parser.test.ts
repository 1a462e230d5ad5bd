import fc from "fast-check";
import type { Term } from "lwt-ts/text";
import { expect, test } from "vitest";
import { KeyParser, LONGEST_PASTE } from "../../src/text/keys/parser.js";
import { seedOr } from "../support/seed.js";

/** The keys in `bursts` of input, each of which is followed by a long silence. */
function parse(...bursts: (string | Uint8Array)[]) {
  const keys: Term.Key[] = [];
  const parser = new KeyParser((key) => keys.push(key));
  for (const burst of bursts) {
    for (const byte of Buffer.from(burst)) parser.push(byte);
    parser.expire();
  }
  return keys;
}

const names = (...bursts) =>
  parse(...bursts)
    .map((key) => key.name)
    .join(" ");

test.each([
  ["qQ é한😀", "q Q space é 한 😀"],
  ["\r\n\t\x7f\b\0\x03\x1f", "enter ctrl+j tab backspace ctrl+h ctrl+space ctrl+c ctrl+_"],
  ["\x1b", "escape"],
  ["\x1b\x1b\x1b", "escape escape escape"],
  ["\x1bb\x1b\x7f\x1b\x01\x1bé", "alt+b alt+backspace ctrl+alt+a alt+é"],
  ["\x1b[", "alt+["],
  ["\x1bP", "alt+P"],
  ["\x1b[A\x1bOB\x1b[H\x1b[4~\x1b[3~\x1b[6~\x1b[Z", "up down home end delete pagedown shift+tab"],
  ["\x1b[1;5C\x1b[1;8D\x1b[3;2~\x1b\x1b[A", "ctrl+right ctrl+alt+shift+left shift+delete alt+up"],
  ["\x1bOP\x1b[1;2Q\x1b[15~\x1b[24;5~\x1b[[C", "f1 shift+f2 f5 ctrl+f12 f3"],
  ["\x1b[a\x1bOc\x1b[3$\x1b[5^", "shift+up ctrl+right shift+delete ctrl+pageup"],
  ["\x1b[13;2u\x1b[27;5;9~\x1bOM\x1bOq", "shift+enter ctrl+tab enter 1"],
])("%j is %s", (input, expected) => {
  expect(names(input)).toBe(expected);
});

test.each([
  "\x1b[I",
  "\x1b[O",
  "\x1b[12;40R",
  "\x1b[?62;4c",
  "\x1b[?2004;1$y",
  "\x1b[99~",
  "\x1b[201~",
  "\x1b[99999999u",
  "\x1b[M !!",
  "\x1b]11;rgb:00/00/00\x07",
  "\x1bP>|tmux\x1b\\",
  `\x1b[${"1;".repeat(100)}A`,
])("%j is dropped, and nothing around it", (input) => {
  expect(names(`a${input}b`)).toBe("a b");
});

test("a sequence that breaks off swallows neither a control key nor what comes after a silence", () => {
  expect(names("\x1b[1;\x03", "\x1b]0;title\x03", "\x1b[1\x1b[A", "\x1b[1;", "q")).toBe("ctrl+c ctrl+c up q");
});

test("only a key that types something has text", () => {
  expect(parse("a \r\x1ba\x01")).toMatchObject(["a", " ", "", "", ""].map((text) => ({ text })));
});

test("bad UTF-8 is replaced, and what follows it is kept", () => {
  expect(names(Uint8Array.of(0xe2, 0x82, 0x61, 0xff))).toBe("� a �");
});

test("mouse reports count cells from 0", () => {
  expect(parse("\x1b[<0;1;1M\x1b[<18;300;5m\x1b[<35;2;2M\x1b[<65;2;2M")).toMatchObject([
    { action: "press", button: "left", x: 0, y: 0, ctrl: false },
    { action: "release", button: "right", x: 299, y: 4, ctrl: true },
    { action: "move", button: undefined },
    { action: "scroll", button: "down" },
  ]);
});

test("a paste is one key, whatever it holds", () => {
  expect(parse("\x1b[200~a\r\nb\rc\x03\x1b[A\x1b[201\x1b[201~\x1b[I")).toEqual([
    { kind: "paste", name: "paste", text: "a\nb\nc\x03\x1b[A\x1b[201" },
  ]);
});

test("a paste without end comes in bounded pieces, and a silence ends it", () => {
  const keys = parse(`\x1b[200~${"x".repeat(LONGEST_PASTE + 3)}`, "q") as Term.Paste[];
  expect(keys.map(({ name, text }) => `${name} ${text.length}`)).toEqual([`paste ${LONGEST_PASTE}`, "paste 3", "q 1"]);
});

test("after random bytes with silences anywhere, the parser still reads keys", () => {
  const telling = ["\x1b", "\x1b[", "\x1bO", "\x1b]", "\x1b[200~", "\x1b[201~", "\x1b[<", "1", ";", "M", "~", "u"];
  const piece = fc.oneof(fc.uint8Array({ maxLength: 4 }), fc.constantFrom(...telling.map((text) => Buffer.from(text))));
  const burst = fc.array(piece).map((pieces) => Buffer.concat(pieces));
  fc.assert(
    fc.property(fc.array(burst), (bursts) => {
      const all = names(...bursts, "\x1b[Aq");
      expect(all).toMatch(/(^| )up q$/);
      expect(all).not.toMatch(/\p{Cc}|undefined/u);
    }),
    { seed: seedOr(5), numRuns: 2000 },
  );
});
