import fc from "fast-check";
import { Term } from "lwt-ts/text";
import { describe, expect, test } from "vitest";
import { Display } from "../../src/text/draw/display.js";
import { seedOr } from "../support/seed.js";
import { Emulator } from "../support/terminal.js";

function frameOf(lines: string[], columns = 20) {
  const zone = Term.zone({ columns, rows: lines.length });
  lines.forEach((line, y) => zone.text(0, y, line));
  return zone;
}

function setUp(inline: boolean, columns: number, rows: number, history = "") {
  const screen = new Emulator(columns, rows);
  const display = new Display(inline, 24);
  const size = () => ({ columns: screen.xterm.cols, rows: screen.xterm.rows });
  const write = (codes: string) => (screen.write(codes), codes);
  write(history);
  return {
    screen,
    draw: (zone: Term.Zone, cursor?: Term.Point) => write(display.draw({ rows: zone.snapshot(), cursor }, size())),
    leave: (keep: boolean) => write(display.leave(size(), keep)),
  };
}

const styles = fc.constantFrom<Term.Style>({}, {}, Term.bold, Term.dim, Term.inverse, Term.bg(200), Term.fg("#123456"));

/** Frames that each add a few strokes to the one before, at a height that varies. */
function films(pieces: string[]) {
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => parts.join(""));
  const stroke = fc.record({ x: fc.integer({ min: -1, max: 12 }), y: fc.nat(6), style: styles, text });
  const cursor = fc.option(fc.record({ x: fc.nat(12), y: fc.nat(6) }), { nil: undefined });
  const shot = fc.record({ strokes: fc.array(stroke, { maxLength: 8 }), rows: fc.nat(7), cursor });
  return fc.array(shot, { minLength: 2, maxLength: 6 });
}

function* play(film) {
  const canvas = Term.zone({ columns: 12, rows: 7 });
  for (const { strokes, rows, cursor } of film) {
    for (const { x, y, style, text } of strokes) canvas.text(x, y, [Term.reset, style, text]);
    yield [canvas.sub({ rows }), cursor] as const;
  }
}

describe.each([
  ["full-screen", false],
  ["inline", true],
])("%s", (_, inline) => {
  test("diffs leave the screen that a full redraw would", () => {
    const cells = (screen: Emulator) =>
      screen.lines.map((_, y) => JSON.stringify(Array.from({ length: 11 }, (_, x) => screen.cell(x, y))));
    const pieces = ["a", "b", " ", "    ", "한", "─", "e\u0301", "\u0301", "🇫🇷", "👨‍👩‍👧", "😀", "\x1b"];
    fc.assert(
      fc.property(fc.oneof(films(pieces), films(pieces.slice(0, 6))), (film) => {
        const diffed = setUp(inline, 11, 5);
        for (const [frame, cursor] of play(film)) {
          const fresh = setUp(inline, 11, 5);
          diffed.draw(frame, cursor);
          fresh.draw(frame, cursor);
          expect(cells(diffed.screen)).toEqual(cells(fresh.screen));
          expect(diffed.screen.modes).toEqual(fresh.screen.modes);
          if (cursor) expect(diffed.screen.cursor).toEqual(fresh.screen.cursor);
          expect(diffed.screen.scrollback).toEqual([]);
          expect(diffed.draw(frame, cursor)).toBe("");
        }
      }),
      { seed: seedOr(3), numRuns: 200 },
    );
  });

  test("the screen shows the text of the frame, clipped", () => {
    fc.assert(
      fc.property(films(["a", "b", " ", "    ", "한", "─", "e\u0301"]), (film) => {
        const { screen, draw } = setUp(inline, 11, 5);
        for (const [frame] of play(film)) {
          draw(frame);
          expect(screen.text).toBe(String(frame.sub({ columns: 11, rows: 5 })).trimEnd());
        }
      }),
      { seed: seedOr(4), numRuns: 200 },
    );
  });

  test.each([14, 15, 30])("in 15 rows, a change to one cell of %i rows writes that cell alone", (height) => {
    const { screen, draw } = setUp(inline, 20, 15, "history\r\n".repeat(20));
    const lines = Array.from({ length: height }, (_, y) => `row ${y}`);
    draw(frameOf(lines));
    const { scrollback } = screen;
    lines[13] = "r#w 13";
    expect(draw(frameOf(lines))).toBe(
      inline ? "\x1b[13B\x1b[2G#\x1b[13A\r" : `${height > 14 ? "\x1b[1A" : ""}\x1b[2G#`,
    );
    expect(screen.lines.filter((line) => line.startsWith("r"))).toEqual(lines.slice(0, 15));
    expect(screen.scrollback).toEqual(scrollback);
    expect(scrollback.filter((line) => line !== "history")).toEqual([]);
  });

  test("rows that scroll leave the screen that a full redraw would, and nothing in the history", () => {
    const cells = (screen: Emulator) =>
      screen.lines.map((_, y) => JSON.stringify(Array.from({ length: 30 }, (_, x) => screen.cell(x, y))));
    const word = fc.constantFrom("alpha ", "be ", "gamma-ray ", "한글", "─", "   ", "0123456789", "e\u0301");
    const line = fc.array(fc.tuple(styles, word), { minLength: 3, maxLength: 8 });
    const shot = fc.record({
      offset: fc.nat(5),
      top: fc.nat(2),
      rows: fc.integer({ min: 8, max: 13 }),
      mark: fc.nat(12),
    });
    let scrolls = 0;
    fc.assert(
      fc.property(
        fc.array(line, { minLength: 18, maxLength: 18 }),
        fc.array(shot, { minLength: 4 }),
        (lines, shots) => {
          const diffed = setUp(inline, 30, 12);
          for (const { offset, top, rows, mark } of shots) {
            const frame = Term.zone({ columns: 30, rows });
            for (let y = top; y < rows - 1; y++) frame.text(0, y, lines[y + offset]!);
            frame.text(0, rows - 1, "footer");
            frame.sub({ y: mark, rows: 1 }).style(Term.inverse);
            const fresh = setUp(inline, 30, 12);
            fresh.draw(frame);
            if (/\[\d+M/.test(diffed.draw(frame))) scrolls++;
            expect(cells(diffed.screen)).toEqual(cells(fresh.screen));
            expect(diffed.screen.scrollback).toEqual([]);
          }
        },
      ),
      { seed: seedOr(5), numRuns: 60 },
    );
    expect(scrolls).toBeGreaterThan(50);
  });

  test.each(["plain", "box", "side pane", "highlight", "box, side pane, highlight"])(
    "one line of scroll in a 200 by 50 table (%s) costs at most 1,000 bytes",
    (extras) => {
      const { screen, draw } = setUp(inline, 200, 50);
      const costs = [0, 1, 2, 1].map((offset) => {
        const frame = Term.zone({ columns: 200, rows: 50 });
        const [header, body] = frame.splitRows([1, "*"]);
        const [side, main] = body.splitColumns([extras.includes("side") ? 30 : 0, "*"]);
        header.text(0, 0, [Term.bold, "From row ", offset]);
        const menu = side.box({ title: "Menu" });
        ["Jobs", "Hosts", "Queues", "Settings"].forEach((item, y) => menu.text(1, y, item));
        const table = extras.includes("box") ? main.box() : main;
        for (let y = 0; y < table.rows; y++)
          for (let x = 0; x < 20; x++)
            table.text(x * 10, y, ((y + offset + 7) * (x + 13) * 2654435761) % 99999989, {
              columns: 9,
              align: "right",
            });
        if (extras.includes("highlight")) table.sub({ y: table.rows - 1, rows: 1 }).style(Term.inverse);
        const codes = draw(frame);
        expect(screen.text).toBe(String(frame));
        return Buffer.byteLength(codes);
      });
      expect(Math.max(...costs.slice(1))).toBeLessThanOrEqual(1000);
    },
  );

  test("text keeps its column after an emoji whose width the terminal disputes", () => {
    const { screen, draw } = setUp(inline, 20, 2);
    draw(frameOf(["😀|👨‍👩‍👧|"]));
    expect([screen.cell(2, 0).text, screen.cell(5, 0).text]).toEqual(["|", "|"]);
  });

  test("a frame that is too tall shows the part with the cursor", () => {
    const { screen, draw } = setUp(inline, 20, 2);
    draw(frameOf(["a", "b", "c", "d"]), { x: 1, y: 2 });
    expect([screen.text, screen.cursor]).toEqual(["b\nc", { x: 1, y: 1 }]);
  });
});

test("leaving the full screen brings back what was there", () => {
  const { screen, draw, leave } = setUp(false, 20, 5, "before\r\n");
  draw(frameOf(["frame"]));
  expect(screen.text).toBe("frame");
  leave(true);
  expect([screen.text, screen.cursor]).toEqual(["before", { x: 0, y: 1 }]);
  expect(Object.values(screen.modes)).not.toContain(true);
});

test("an inline frame starts below unfinished text, and is kept or erased on leaving", () => {
  const { screen, draw, leave } = setUp(true, 20, 6, "unfinished");
  draw(frameOf(["a", "b"]));
  leave(true);
  draw(frameOf(["c", "d"]), { x: 1, y: 1 });
  expect(screen.text).toBe("unfinished\na\nb\nc\nd");
  leave(false);
  expect([screen.text, screen.cursor]).toEqual(["unfinished\na\nb", { x: 0, y: 3 }]);
});

test("shrinking from 100 to 40 columns and back leaves one copy of a wrapped prompt, cursor in place", () => {
  const { screen, draw } = setUp(true, 100, 12, "history\r\n");
  const prompt = `> ${"0123456789".repeat(15)}`;
  for (const columns of [100, 40, 100]) {
    screen.resize(columns, 12);
    const lines = prompt.match(new RegExp(`.{1,${columns}}`, "g"))!;
    const x = prompt.length % columns;
    draw(frameOf(lines, columns), { x, y: lines.length - 1 });
    expect([...screen.scrollback, screen.text].join("\n")).toBe(["history", ...lines].join("\n"));
    expect([screen.cursor.x, screen.lines[screen.cursor.y]]).toEqual([x, lines.at(-1)]);
  }
});
