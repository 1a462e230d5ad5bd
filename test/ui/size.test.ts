import fc from "fast-check";
import { Lwt } from "lwt-ts";
import { S } from "lwt-ts/react";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { describe, expect, test } from "vitest";
import { seedOr } from "../support/seed.js";
import { numbers, showing } from "../support/views.js";

const lines = (view, columns?, rows?) => showing(view, columns, rows).lines();
const listOf = (count) => Ui.list(numbers(count), (item) => Ui.text(item));
const own = (count) => (zone) => numbers(count).forEach((y) => zone.text(0, y, `own ${y}`));
/** How many rows `view` gets as "auto", in a window of 20 by 12. */
const heightOf = (view) => lines(Ui.rows(["auto", view], [1, Ui.text("END")]), 20, 12).indexOf("END");

describe('"auto"', () => {
  test.each<[string, Ui.View, number]>([
    ["text", Ui.text("a\nb"), 2],
    ["wrapped text", Ui.text("word ".repeat(9), { wrap: true }), 3],
    ["a list", listOf(3), 3],
    ["a long list", listOf(1000), 11],
    ["a table", Ui.table([1, 2], [{ title: "N", cell: String }]), 3],
    ["a pager", Ui.pager(["a", "b".repeat(30)]), 3],
    ["an input", Ui.input(), 1],
    ["a gauge", Ui.gauge(0), 1],
    ["a chart", Ui.chart([]), 5],
    ["tabs", Ui.tabs({ a: listOf(2), b: listOf(5) }), 3],
    ["a box of rows", Ui.box("", Ui.rows(Ui.text("a"), [2, () => {}], listOf(2))), 7],
    ["columns", Ui.columns(listOf(4), Ui.text("word ".repeat(4), { wrap: true })), 4],
    ["a share", Ui.rows(["*", Ui.text("a")]), 11],
    ["keys", Ui.keys({}, listOf(2)), 2],
    ["a view of one's own", own(4), 4],
    ["a returned view", () => Ui.box("", listOf(2)), 4],
    ["a list that is called by hand", (zone) => listOf(3)(zone.sub({ y: 2 })), 5],
    ["a list that is given a size by hand", (zone) => listOf(30)(zone.sub({ rows: 2 })), 2],
    ["nothing", () => {}, 0],
  ])("is as high as %s", (_, view, rows) => {
    expect(heightOf(view)).toBe(rows);
  });

  test("is as wide as its text, list or table", () => {
    const table = Ui.table(["abcd"], [{ title: "T", width: "auto", cell: String }]);
    const parts = [Ui.text("日本"), listOf(2), table].flatMap((view) => [
      ["auto", view] as const,
      [1, Ui.text("|")] as const,
    ]);
    expect(lines(Ui.columns(...parts), 30, 2)).toEqual(["日本|> 0 |  T   |", "       1  - abcd"]);
  });

  test("comes before a share, and the largest gives way", () => {
    const view = Ui.rows(["auto", Ui.text("a\nb")], ["auto", listOf(100)], ["*", Ui.text("c")]);
    expect(lines(view, 6, 6)).toEqual(["a", "b", "> 0  |", "  1", "  2", "c"]);
  });

  test("keeps the focus in sight in a form that is too high", () => {
    const ui = showing(Ui.rows(...numbers(6).map((n) => ["auto", Ui.input(`${n}:`)] as const)), 6, 3);
    ui.type("\t\t\t\tx");
    expect(ui.lines()).toEqual(["2:   ~", "3:", "4:x  ~"]);
  });

  test("sizes a dialog", () => {
    const dialog = Ui.center({ columns: "auto", rows: "auto" }, Ui.rows(Ui.text("ab"), Ui.text("cdef")));
    expect(lines(dialog, 8, 4)).toEqual(["", "  ab", "  cdef", ""]);
  });

  test("leaves a list's scrolling and a view's keys alone while it tries them out", () => {
    const [list, pressed] = [listOf(10), [] as string[]];
    const ui = showing(
      Ui.rows(
        ["auto", (zone) => list(zone)],
        ["auto", Ui.keys({ x: () => pressed.push("x") }, () => {})],
        [2, () => {}],
      ),
      6,
      5,
    );
    for (const key of ["end", "up", "x"]) ui.press(key);
    expect([ui.lines().map((line) => line.slice(0, 3)), pressed]).toEqual([["  7", "> 8", "  9", "", ""], ["x"]]);
  });
});

describe("a mark tells of", () => {
  test.each<[string, Ui.View, string[]]>([
    ["lines of text", Ui.text("a\nb\nc"), ["a", "b~"]],
    ["no line, for a last line end", Ui.text("a\nb\n"), ["a", "b"]],
    ["rows that got no room", Ui.rows([1, Ui.text("a")], [1, Ui.text("b")], [1, Ui.text("c")]), ["a", "b      ~"]],
    [
      "the later of too many that fit their text",
      Ui.rows(...numbers(30).map((n) => ["auto", Ui.text(n)] as const)),
      ["0", "1      ~"],
    ],
    ["rows in between", Ui.rows(...numbers(4).map((n) => Ui.text(n))), ["0      ~", "2      ~"]],
    ["no row, for a spacer", Ui.rows([2, Ui.text("a")], () => {}, Ui.text("")), ["a", ""]],
    ["columns that got no room", Ui.columns([8, Ui.text("a")], Ui.text("b")), ["a      ~", ""]],
    ["what a view of one's own drew below its need", Ui.rows(["auto", own(5)]), ["own 0", "own 1  ~"]],
    [
      "a table's columns",
      Ui.table(
        [1],
        [6, 3].map((width) => ({ title: "T", width, cell: String })),
      ),
      ["  T    ~", "> 1"],
    ],
    ["a gauge's label", Ui.gauge(1, { label: "far too long" }), ["far too~", ""]],
    ["a prompt", Ui.input("far too long"), ["far ~", ""]],
  ])("%s", (_, view, shown) => {
    expect(lines(view, 8, 2)).toEqual(shown);
  });

  test("what a box has no room for", () => {
    expect(lines(Ui.box("", Ui.text("a")), 8, 2)[1]).toMatch(/~$/);
  });
});

test("a spacer that gets no room leaves no mark", () => {
  const view = Ui.columns([3, Ui.text("123")], Ui.text([Term.bold, " "]), [3, Ui.text("abc")]);
  expect(showing(view, 6, 1).frame()).toBe("123abc");
});

describe("a view that returns", () => {
  test("what the views that it has called did, is taken to have drawn", () => {
    expect(showing((...args) => [Ui.text("a")].map((view) => view(...(args as [never]))), 3, 1).frame()).toBe("a");
  });

  test.each<[string, (view) => Ui.View]>([
    ["a layer", (view) => view],
    ["rows", (view) => Ui.rows(view)],
    ["a box", (view) => Ui.box("", view)],
    ["a dialog", (view) => Ui.center({ columns: 5, rows: 1 }, view)],
    ["keys", (view) => Ui.keys({}, view)],
    ["a focusable", (view) => Ui.focusable(view)],
    ["a list's row", (view) => Ui.list([0], () => view)],
    ["tabs", (view) => Ui.tabs({ t: view })],
  ])("a view draws it, in %s", (_, around) => {
    const [isOn, setOn] = S.create(false);
    const ui = showing(around(() => (isOn.value ? Ui.text("on") : () => Ui.text("off"))));
    expect(ui.frame()).toContain("off");
    setOn(true);
    expect(ui.frame()).toContain("on");
  });

  const endless = () => endless;
  test.each([[() => "hello"], [() => [Ui.text("a")]], [async () => Ui.text("a")], [endless]])(
    "%s is refused",
    (view) => {
      expect(Lwt.state(showing(view).result)).toMatchObject({ kind: "Fail", error: expect.any(Lwt.InvalidArgument) });
    },
  );
});

test("any layout draws inside any window", () => {
  const leaf = fc.constantFrom(
    () => Ui.text("日本 x\ny", { wrap: true }),
    () => listOf(7),
    () => Ui.table([1], [{ title: "N", width: "auto", cell: String }]),
    () => Ui.pager(["日本語 abc", "", "d"], { follow: true }),
    () => Ui.plot([{ name: "a", values: [1, -1, NaN, 2] }]),
    () => Ui.chart([1, -1]),
    () => Ui.input("> ", { placeholder: "name" }),
    () => own(3),
  );
  const extent = fc.constantFrom<Ui.Extent | undefined>(undefined, "auto", "*", 0, 2, "30%", { min: 2 }, { max: 3 });
  const { view } = fc.letrec<{ view: Ui.View }>((tie) => {
    const parts = fc.array(
      fc.tuple(extent, tie("view")).map(([size, part]): Ui.Part => (size === undefined ? part : [size, part])),
      { maxLength: 3 },
    );
    return {
      view: fc.oneof(
        { maxDepth: 4 },
        leaf.map((make) => make()),
        parts.map((all) => Ui.rows(...all)),
        parts.map((all) => Ui.columns(...all)),
        tie("view").map((inner) => Ui.box("t", () => inner)),
        tie("view").map((inner) => Ui.tabs({ one: inner, two: inner })),
        tie("view").map((inner) => Ui.center({ columns: "auto", rows: "auto" }, inner)),
      ),
    };
  });
  const property = fc.property(view, fc.nat(30), fc.nat(12), (layout, columns, rows) => {
    const ui = showing(Ui.rows(["auto", layout]), columns, rows);
    for (const key of ["end", "tab", "pageup", "right"]) ui.press(key);
    expect(Lwt.state(ui.result)).toEqual({ kind: "Sleep" });
  });
  fc.assert(property, { seed: seedOr(25), numRuns: 1000 });
});
