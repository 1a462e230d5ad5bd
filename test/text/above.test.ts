import { expect, test } from "vitest";
import { Above } from "../../src/text/tty/above.js";
import { Emulator } from "../support/terminal.js";

const COLUMNS = 20;

test.each([
  ["a carriage return", ["10%", "\r20%", " done\n"]],
  ["a move to a column", ["step 1", "\x1b[2K\x1b[1Gstep 2", "\x1b[2K\x1b[Gstep 3", " done\n"]],
  ["backspaces", ["work |", "\b/", "\b-", "\bok\n"]],
  ["moves left and right", ["abcdef\x1b[4D", "X\x1b[2C", "Y\x1b[99D", "Z\n"]],
  ["a backspace on a wrapped row", ["a".repeat(21), "\b", "b\n"]],
  ["a tab on a wrapped row", [`${"a".repeat(22)}\t`, "b\n"]],
  ["a wide character that wraps", [`x${"漢".repeat(12)}`, "END\n"]],
])("a line goes on after %s as it would with no frame", (_, writes) => {
  const [plain, framed, above] = [new Emulator(COLUMNS, 6), new Emulator(COLUMNS, 6), new Above()];
  for (const text of writes) {
    plain.write(text);
    above.hold(text);
    framed.write(above.fit(COLUMNS)!.toString());
  }
  expect(framed.lines).toEqual(plain.lines);
});
