import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { EDITS } from "../../src/text/edit/commands.js";
import { extendQuery } from "../../src/text/edit/search.js";
import { initialState, insert, moveTo, type, type State } from "../../src/text/edit/state.js";
import { seedOr } from "../support/seed.js";

const FAMILY = "👨‍👩‍👧";
const show = ({ text, cursor }: State) => `${text.slice(0, cursor)}|${text.slice(cursor)}`;

/** A step is the name of a command, or else text to type. */
function perform(state: State, step: string): State {
  if (Object.hasOwn(EDITS, step)) return EDITS[step](state);
  return state.search ? extendQuery(state, state.search, step) : Array.from(step).reduce(type, state);
}

function edit(marked: string, steps: string, history: string[] = []): State {
  const start = moveTo(initialState(marked.replace("|", ""), history), marked.indexOf("|"));
  return steps.split(",").reduce(perform, start);
}

test.each([
  ["|", "backwardChar,forwardChar,backwardDeleteChar,deleteChar,killLine,transposeChars,undo,yank,up,down", "|"],
  [`a${FAMILY}|`, "backwardChar", `a|${FAMILY}`],
  ["🇫🇷🇩🇪|", "backwardDeleteChar", "🇫🇷|"],
  ["|e\u0301x", "deleteChar", "|x"],
  ["|\u1112\u1161\u11abx", "forwardChar", "\u1112\u1161\u11ab|x"],
  ["|\u0301", "e", "e\u0301|"],
  ["one, déjà_vu |", "backwardWord", "one, |déjà_vu "],
  ["one|,\n two three", "forwardWord", "one,\n two| three"],
  ["a\nb|c\nd", "beginningOfLine", "a\n|bc\nd"],
  ["\n|", "beginningOfText,beginningOfLine", "|\n"],
  ["a\nb|c\nd", "endOfLine,newline,x,endOfText", "a\nbc\nx\nd|"],
  ["abcd|e\nx\n한글ab", "down,down", "abcde\nx\n한글|ab"],
  ["한글\nabc|", "up", "한|글\nabc"],
  ["a|한c", "transposeChars", "한a|c"],
  ["ab|\nc", "transposeChars", "ba|\nc"],
  ["|straße TWO tHREE", "upcaseWord,downcaseWord,capitalizeWord", "STRASSE two Three|"],
  ["a|b\nc", "killLine,killLine", "a|c"],
  ["ls a/b.c |", "backwardKillToSpace", "ls |"],
  ["ls a/b.c|", "backwardKillWord", "ls a/b.|"],
  ["a b |c d", "killWord,backwardKillWord,killLine,yank,yank", "a b c db c d|"],
  ["one|", "backwardKillLine,two,backwardKillLine,<,yank,yankPop", "<one|"],
  ["one|", "backwardKillLine,two,backwardKillLine,yank,yankPop,yankPop", "two|"],
  ["one|", "backwardKillLine,two,backwardKillLine,x,yank,yankPop,undo", "x|"],
  ["one|", "backwardKillLine,x,yankPop", "x|"],
  ["|", "one two,undo", "one|"],
  ["|", "one two,undo,undo,redo", "one|"],
  ["|", "one two,undo,!,redo", "one!|"],
])("%j after %s is %j", (before, steps, after) => {
  expect(show(edit(before, steps))).toBe(after);
});

describe("history", () => {
  const history = ["make test", "git Push", "if a\nthen b", "git pull", "git pull"];

  test.each([
    ["up,up,up", "if a\nthen b|"],
    ["up,up,up,up", "if a|\nthen b"],
    ["up,up,up,up,up", "git Push|"],
    ["up,down,down", "new|"],
    ["up,!,down,up", "git pull!|"],
    ["beginningOfHistory,previousHistory", "make test|"],
    ["beginningOfHistory,endOfHistory", "new|"],
    ["searchBackward,pu", "git |pull"],
    ["searchBackward,pu,searchBackward", "git |Push"],
    ["searchBackward,pu,searchBackward,searchForward", "git |pull"],
    ["searchBackward,Pu", "git |Push"],
    ["searchBackward,pus,backwardDeleteChar", "git |pull"],
    ["searchBackward,then,abortSearch", "new|"],
    ["searchBackward,test,endSearch,x", "make x|test"],
    ["searchBackward,test,killLine,endOfHistory", "new|"],
  ])("%s shows %j", (steps, after) => {
    expect(show(edit("new|", steps, history))).toBe(after);
  });

  test("a search that fails says so, and keeps its last match", () => {
    expect(edit("|", "searchBackward,make,z", history)).toMatchObject({ text: "make test", search: { failed: true } });
  });
});

describe("after any commands", () => {
  const pieces = fc.constantFrom(
    "a",
    "B",
    " ",
    "\n",
    "\r",
    "\t",
    "\x1b",
    "한",
    "\u0301",
    "\u200d",
    "🇫",
    "👩",
    "ß",
    "İ",
  );
  const texts = fc.array(pieces, { maxLength: 6 }).map((parts) => parts.join(""));
  const steps = fc.array(fc.oneof(fc.constantFrom(...Object.keys(EDITS)), texts), { maxLength: 40, size: "max" });
  const states = fc
    .tuple(texts, fc.array(texts, { maxLength: 3 }), steps)
    .map(([text, history, all]) => all.reduce(perform, initialState(text, history)));
  const always = (law: (state: State) => void) =>
    fc.assert(fc.property(states, law), { seed: seedOr(6), numRuns: 1000 });

  test("the cursor is between two clusters, and no character is cut in half", () => {
    const segmenter = new Intl.Segmenter();
    always(({ text, cursor }) => {
      const starts = Array.from(segmenter.segment(text.replaceAll("\r", "\0")), ({ index }) => index);
      expect([...starts, text.length]).toContain(cursor);
      expect(text).not.toMatch(/\p{Cs}/u);
    });
  });

  test("undo takes an insertion back, and redo brings it again", () => {
    always((state) => {
      const inserted = insert(state, "x\ny");
      expect(show(EDITS.undo(inserted))).toBe(show(state));
      expect(show(EDITS.redo(EDITS.undo(inserted)))).toBe(show(inserted));
    });
  });

  test("yank puts back what was just killed", () => {
    always((state) => {
      const killed = EDITS.backwardKillLine(EDITS.endOfLine(state));
      if (killed.text !== state.text) expect(EDITS.yank(killed).text).toBe(state.text);
    });
  });
});
