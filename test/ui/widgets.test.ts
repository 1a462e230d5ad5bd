import { Lwt } from "lwt-ts";
import { S } from "lwt-ts/react";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { describe, expect, test } from "vitest";
import { misuse } from "../support/threads.js";
import { numbers, showing, watched } from "../support/views.js";

describe("tabs", () => {
  const make = () =>
    Ui.tabs({ One: Ui.list(["a", "b"], (item) => Ui.text(item)), Two: Ui.input(">"), Three: Ui.text("c") });

  test("turn by keys, a click and `select`, and each keeps its state", () => {
    const tabs = make();
    const ui = showing(tabs, 20, 3);
    for (const key of ["down", "right"]) ui.press(key);
    ui.type("xy");
    ui.press("left");
    expect(ui.lines()).toEqual([" One  [Two]  Three", ">xy", ""]);
    const turned = ["ctrl+pagedown", "right", "left"].map((key) => (ui.press(key), tabs.selected.value));
    ui.click(1, 0);
    expect([turned, ui.lines()]).toEqual([
      ["Three", "One", "Three"],
      ["[One]  Two   Three", "  a", "> b"],
    ]);
    tabs.select("Three");
    expect(ui.lines()[1]).toBe("c");
  });

  test("keep the focus inside them, also on a page that takes none", () => {
    const input = Ui.input();
    const tabs = Ui.tabs({ a: Ui.pager([]), b: Ui.text("b"), c: Ui.pager([]) });
    const ui = showing(Ui.rows(tabs, input));
    for (const key of ["tab", "tab"]) ui.press(key);
    const turned = [0, 1, 2].map(() => (ui.press("right"), ui.press("q"), tabs.selected.value));
    expect([turned, input.text.value]).toEqual([["b", "c", "a"], ""]);
  });

  test.each([
    ["right", "a2 b1 b2 a1 a2"],
    ["ctrl+pagedown", "a2 b1 b2 a1 a2"],
    ["left", "b1 a2 a1 b2 b1"],
    ["ctrl+pageup", "b1 a2 a1 b2 b1"],
  ])("in other tabs, let %s reach every page", (key, pages) => {
    const inner = (name) => Ui.tabs({ 1: Ui.text(`${name}1`), 2: Ui.pager([`${name}2`]) });
    const ui = showing(Ui.tabs({ A: Ui.rows(["auto", inner("a")]), B: inner("b") }));
    const page = () => ui.frame().trimEnd().split("\n").at(-1);
    expect(
      numbers(5)
        .map(() => (ui.press(key), page()))
        .join(" "),
    ).toBe(pages);
  });

  test("keep the selected title in sight, and mark the others", () => {
    const ui = showing(make(), 9, 2);
    expect([0, 1, 2].map(() => [ui.lines()[0], ui.press("ctrl+pagedown")][0])).toEqual([
      "[One]  T~",
      "~[Two]  ~",
      "~[Three]",
    ]);
  });

  test("refuse bad arguments by name", () => {
    expect(() => Ui.tabs({})).toThrow(misuse(/^Ui.tabs: expected an object of titles/));
    expect(() => Ui.tabs({ a: "text" as never })).toThrow(misuse(/^Ui.tabs \(a\): expected a view/));
    expect(() => make().select("Four" as never)).toThrow(misuse(/^Tabs.select: expected one of One, Two, Three/));
  });
});

describe("a pager", () => {
  const text = (ui) => ui.lines().map((line) => line.replace(/ *\|$/, ""));

  test("wraps, and scrolls by rows", () => {
    const pager = Ui.pager(["aaaa bbbb cccc", "d\ne", [Term.bold, "f"], "g"]);
    const ui = showing(pager, 6, 2);
    const keys = ["up", "down", "pagedown", "space", "down", "pageup", "home", "end"];
    expect(keys.map((key) => (ui.press(key), text(ui).join())).join(" ")).toBe(
      "aaaa,bbbb bbbb,cccc d,e f,g f,g d,e aaaa,bbbb f,g",
    );
    ui.wheel("up");
    expect(text(ui)).toEqual(["cccc", "d"]);
    pager.scrollTo(1);
    expect(text(ui)).toEqual(["d", "e"]);
  });

  test("has a bar only if there is more, at its ends only when the text is", () => {
    expect(showing(Ui.pager(["abcdef"]), 6, 2).lines()).toEqual(["abcdef", ""]);
    const ui = showing(Ui.pager(["x".repeat(100)]), 6, 4);
    const bar = () => ui.lines().findIndex((line) => line.endsWith("|"));
    expect([bar(), (ui.press("end"), bar())]).toEqual([0, 3]);
  });

  test("goes to a line before its first frame", () => {
    const [pager, spaced] = [Ui.pager(numbers(10)), Ui.pager(numbers(10).map((n) => `\n${n}`))];
    pager.scrollTo(4);
    spaced.scrollTo(4);
    expect(text(showing(pager, 6, 2))).toEqual(["4", "5"]);
    expect(text(showing(spaced, 6, 2))).toEqual(["", "4"]);
    expect(() => pager.scrollTo(NaN)).toThrow(misuse(/^Pager.scrollTo/));
  });

  test("follows until the user scrolls away, holds still as old lines go, and follows again at the end", () => {
    const [lines, setLines] = S.create(numbers(4));
    const ui = showing(Ui.pager(lines, { follow: true }), 6, 2);
    const from = (first, end) => (setLines(numbers(end).slice(first)), text(ui).join());
    expect(from(0, 6)).toBe("4,5");
    ui.press("up");
    expect([from(0, 8), from(2, 9), from(5, 10)]).toEqual(["3,4", "3,4", "5,6"]);
    ui.press("end");
    expect([from(5, 12), from(0, 0), from(0, 3)]).toEqual(["10,11", ",", "1,2"]);
  });

  test("holds still when its styled lines are made anew", () => {
    const [log, setLog] = S.create(numbers(10));
    const ui = showing(
      Ui.pager(() => log.value.map((n) => [Term.fg("red"), "n", [n]]), { follow: true }),
      6,
      2,
    );
    for (const key of ["up", "up"]) ui.press(key);
    setLog(numbers(13).slice(3));
    expect(text(ui)).toEqual(["n6", "n7"]);
  });

  test("holds still among styled lines that are kept, and say the same", () => {
    const all = numbers(60).map((n) => [Term.bold, n === 31 ? "odd" : "same"]);
    const [log, setLog] = S.create(all.slice(0, 50));
    const pager = Ui.pager(log);
    const ui = showing(pager, 6, 12);
    pager.scrollTo(22);
    setLog(all.slice(3, 53));
    expect(text(ui).indexOf("odd")).toBe(9);
  });

  test("does not read a long styled line again for a key", () => {
    const [line, reads] = watched(numbers(1000).map((n) => `w${n} `));
    const ui = showing(Ui.pager([line]));
    reads();
    for (const key of ["down", "down"]) ui.press(key);
    expect([text(ui)[0], reads()]).toEqual(["w12 w13 w14 w15 w16", 0]);
  });

  test("keeps its place inside a long line when the width changes", () => {
    const ui = showing(Ui.pager([numbers(90).map((n) => `w${n + 10} `)]), 8, 2);
    for (let page = 0; page < 3; page++) ui.press("pagedown");
    const top = (columns) => (ui.resize({ columns, rows: 2 }), text(ui)[0]);
    expect([8, 20, 4, 60, 8].map((columns) => top(columns).split(" ")[0])).toEqual(["w22", "w20", "w22", "w10", "w22"]);
  });

  test("reads a screenful of a million lines", () => {
    const [lines, reads] = watched(numbers(1e6));
    const ui = showing(Ui.rows(["auto", Ui.pager(lines, { follow: true })]), 12, 10);
    for (const key of ["pageup", "home", "down", "end"]) {
      reads();
      ui.press(key);
      expect(reads()).toBeLessThan(150);
    }
    expect(text(ui)[9]).toBe("999999");
  });
});

describe("a chart", () => {
  const lines = (values, options?, rows = 4) => showing(Ui.chart(values, options), 9, rows).frame().split("\n");

  test.each([{ min: NaN }, { min: -Infinity }, { min: Infinity, max: -Infinity }, { max: Infinity }])(
    "takes a bound that is not finite for none: %o",
    (options) => expect(lines([1, 2], options)).toEqual(lines([1, 2])),
  );

  test("hangs from zero what is below it, on the scale of what is above", () => {
    expect(lines([10, 5, 0, -5, -10])).toEqual([" 10 █", "    ██", "       ██", "-10     █"]);
    expect(lines([-1, -2], {}, 2)).toEqual([" 0     ██", "-2      █"]);
    expect(lines([20, -1], {}, 3)).toEqual([" 20    █", "       █", "-10     ▔"]);
    expect(lines([1, 0, -1], {}, 1)).toEqual(["1     ▀ ▄"]);
  });

  test("has one scale between bounds that are given, too", () => {
    expect(lines([10, -10], { min: -10, max: 10 }, 3)).toEqual(["", " 10    █", "-10     █"]);
  });

  test("marks what is off its scale", () => {
    expect(lines([0, 3, 9], { min: 1, max: 5 }, 2)).toEqual(["5       ↑", "1     ↓██"]);
  });

  test("takes bounds that meet", () => {
    expect(lines([0, 0], { max: 0 }, 2)).toEqual(["1", "0"]);
  });
});

describe("a plot", () => {
  const lines = (series, options?, columns = 8, rows = 4) =>
    showing(Ui.plot(series, options), columns, rows).frame().split("\n");

  test("joins its values across the width, over a zero line and a legend", () => {
    expect(lines([{ name: "a", values: [-1, 1] }], {}, 9)).toEqual([" 1     ⡠⠊", " 0 ╌╌⡠⠊╌╌", "-1 ⡠⠊", "   ━ a"]);
  });

  const labels = (values, options?) =>
    lines([{ name: "a", values }], options, 20)
      .slice(0, 3)
      .map((line) => line.match(/^ *([-\d.K]*)/)![1]);

  test.each([
    [99.95, 100, "99.95", "100"],
    [1000, 1004, "1K", "1.004K"],
    [0, 1004, "0", "1K"],
  ])("labels %d to %d with the digits that tell them apart", (min, max, bottom, top) => {
    expect(labels([], { min, max })).toEqual([top, "", bottom]);
  });

  test("has no other number beside its zero line", () => {
    expect([labels([-5, 100]), labels([-100, 5])]).toEqual([
      ["100", "", "0"],
      ["0", "", "-100"],
    ]);
  });

  test("leaves gaps, and ends a shorter series on the right", () => {
    const series = [
      { name: "a", values: [1, 1, NaN, NaN, NaN, NaN, 1, 1] },
      { name: "b", values: S.create([0, 0])[0] },
    ];
    expect(lines(series, {}, 6, 3)).toEqual(["1 ⠉  ⠉", "0    ⣀", "━ a  …"]);
  });

  test("loses no peak among a million values, and marks one that is off its scale", () => {
    const values = Array(1e6).fill(0).with(500_000, 7);
    expect(lines([{ name: "a", values }], { max: 7 })[0]).toMatch(/^7 +[⠁-⣿]$/);
    expect(lines([{ name: "a", values }], { max: 5 })[0]).toMatch(/^5 +↑$/);
  });

  test("refuses what is no series", () => {
    expect(Lwt.state(showing(Ui.plot([[1, 2]] as never)).result)).toMatchObject({
      error: misuse(/^Ui.plot: expected a series/),
    });
  });
});

test("a gauge is empty only at 0", () => {
  expect([0, 0.03].map((share) => showing(Ui.gauge(share), 10, 1).frame())).toEqual(["·····   0%", "■····   3%"]);
});

describe("an input", () => {
  test("shows its placeholder until there is text", () => {
    const ui = showing(Ui.input("> ", { placeholder: "name" }), 10, 1);
    expect([ui.frame(), (ui.type("a"), ui.frame())]).toEqual(["> name", "> a"]);
  });

  test("masks a secret, and keeps it out of the kill ring", () => {
    const [secret, other] = [Ui.input("", { mask: true }), Ui.input("")];
    const ui = showing(Ui.rows(secret, other), 10, 2);
    ui.type("sésame");
    expect([secret.text.value, ui.lines()[0]]).toEqual(["sésame", "******"]);
    for (const key of ["ctrl+u", "tab", "ctrl+y"]) ui.press(key);
    expect(other.text.value).not.toContain("sésame");
  });
});

describe("a key's name", () => {
  // prettier-ignore
  test.each(Object.entries({
    esc: "escape", Escape: "escape", return: "enter", "\r": "enter", pgup: "pageup", page_down: "pagedown", PgDn: "pagedown",
    "C-s": "ctrl+s", "Ctrl+S": "ctrl+s", "^S": "ctrl+s", "control-s": "ctrl+s", " ": "space", ArrowUp: "up", leftArrow: "left",
    "M-x": "alt+x", "meta+X": "alt+X", "shift+a": "A", "shift+ctrl+up": "ctrl+shift+up", "S-tab": "shift+tab", backtab: "shift+tab",
    F1: "f1", del: "delete", "+": "+", "-": "-", "^": "^", "alt++": "alt++", "M--": "alt+-", "ctrl+m": "enter", "ctrl+/": "ctrl+_", é: "é",
  }))("%j means %j", (spelling, name) => {
    let count = 0;
    showing(Ui.keys({ [spelling]: () => count++ }, () => {})).press(name);
    expect(count).toBe(1);
  });

  test.each([
    "",
    "escpe",
    "ab",
    "f0",
    "f21",
    "cmd+s",
    "ctrl+",
    "shift+1",
    "mouse",
    "ctrl+x ctrl+s",
    "\x03",
    "constructor",
  ])("%j is refused", (name) => {
    expect(() => Ui.keys({ [name]() {} }, () => {})).toThrow(misuse(/^Ui.keys: expected the name of a key/));
    const table = () => Ui.table([], [{ title: "A", cell: String, by: String, key: name }]);
    // For a column, an empty name is the way to have no key.
    if (name === "") expect(table).not.toThrow();
    else expect(table).toThrow(misuse(/^Ui.table.*the name of a key/));
  });

  test("that terminals send as another leaves that to its own handler, or to the focus", () => {
    const seen: string[] = [];
    const bind = (names, view) => Ui.keys(Object.fromEntries(names.map((name) => [name, () => seen.push(name)])), view);
    const ui = showing(bind(["enter"], bind(["ctrl+m", "ctrl+i"], Ui.rows(Ui.input(), Ui.input()))));
    for (const key of ["enter", "tab"]) ui.press(key);
    expect(seen).toEqual(["enter"]);
  });

  test("as the terminal gives it comes before another spelling", () => {
    const seen: string[] = [];
    const bindings = Object.fromEntries(
      ["ctrl+i", "tab", "escape", "esc"].map((name) => [name, () => seen.push(name)]),
    );
    const ui = showing(Ui.keys(bindings, () => {}));
    for (const key of ["tab", "escape"]) ui.press(key);
    expect(seen).toEqual(["tab", "escape"]);
  });
});
