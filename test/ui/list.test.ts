import { S } from "lwt-ts/react";
import { Ui } from "lwt-ts/ui";
import { describe, expect, test } from "vitest";
import { misuse } from "../support/threads.js";
import { numbers, showing, TINY, watched } from "../support/views.js";

const row = (item) => (zone) => zone.text(0, 0, String(item));

function start(initial, options?, rows = 3) {
  const [items, set] = S.create<any[]>(initial);
  const list = Ui.list(items, row, options);
  return { ...showing(list, 8, rows), list, set };
}

describe("a list", () => {
  test("moves by arrows, pages, Home and End, and stops at the ends", () => {
    const { list, press } = start(numbers(10));
    const keys = ["up", "down", "pagedown", "pagedown", "pageup", "end", "down", "up", "home"];
    expect(keys.map((key) => (press(key), list.selected.value))).toEqual([0, 1, 4, 7, 4, 9, 9, 8, 0]);
  });

  test("scrolls no more than it must, and shows where it is", () => {
    const { lines, press } = start(numbers(10));
    expect(lines()).toEqual(["> 0    |", "  1", "  2"]);
    for (const key of ["end", "up"]) press(key);
    expect(lines()).toEqual(["  7", "> 8", "  9    |"]);
  });

  test("scrolls by the wheel, and selects the row that is clicked", () => {
    const { list, wheel, click, set } = start(numbers(10));
    wheel("down");
    click(4, 2);
    expect(list.selected.value).toBe(5);
    set([5]);
    click(4, 2);
    expect(list.selected.value).toBe(5);
  });

  test("marks its selection differently without the focus, and lets other keys go", () => {
    const seen: string[] = [];
    const both = Ui.rows(Ui.list(["a"], row), Ui.list(["b"], row));
    const { lines, press } = showing(Ui.keys({ enter: ({ name }) => seen.push(name) }, both), 8, 2);
    expect(lines()).toEqual(["> a", "- b"]);
    for (const key of ["tab", "enter"]) press(key);
    expect([lines(), seen]).toEqual([["- a", "> b"], ["enter"]]);
  });

  test("reads a screenful of a million rows for a key, or for a row that is added", () => {
    const array = numbers(1e6);
    const [items, reads] = watched(array);
    const [length, setLength] = S.create(array.length);
    const ui = showing(
      Ui.list(() => (length.value, items), row),
      12,
      10,
    );
    reads();
    for (const key of ["down", "end", "pageup", "home", "end"]) {
      ui.press(key);
      expect(reads()).toBeLessThan(40);
    }
    setLength(array.push(-1));
    expect(ui.lines()[9]).toContain("> 999999");
    expect(reads()).toBeLessThan(40);
  });

  test.each(TINY)("works in %i columns and %i rows", (columns, rows) => {
    const list = Ui.list(numbers(5), row);
    const ui = showing(list, columns, rows);
    ui.press("end");
    expect([list.selected.value, ui.frame().includes("4")]).toEqual([4, columns > 0 && rows > 0]);
  });

  test("refuses bad arguments by name", () => {
    expect(() => Ui.list("abc" as never, row)).toThrow(misuse(/^Ui.list: expected an array/));
    expect(() => Ui.list([], 1 as never)).toThrow(misuse(/^Ui.list/));
    expect(() => Ui.list([], row, { key: "id" as never })).toThrow(misuse(/^Ui.list \(key\)/));
    expect(() => Ui.list([], row, { follow: 1 as never })).toThrow(misuse(/^Ui.list.*follow/));
  });
});

describe("when the items change, the selection", () => {
  // A letter for each item, and a capital for the selected one.
  test.each([
    ["stays with its item", "aBc", "cxaB"],
    ["tells duplicates apart", "abA", "xabA"],
    ["tells duplicates apart, though another takes its index", "abAc", "xyabAc"],
    ["holds its place in a run", "aAa", "aAaa"],
    ["falls to the next", "abCde", "De"],
    ["falls to the one before, at the end", "abC", "xyaB"],
    ["keeps its index among strangers", "aBc", "xYz"],
  ])("%s", (_, before, after) => {
    const { press, set, lines } = start(before.toLowerCase().split(""), {}, 8);
    for (let at = 0; at < before.search(/[A-Z]/); at++) press("down");
    set(after.toLowerCase().split(""));
    expect(lines().findIndex((line) => line.startsWith(">"))).toBe(after.search(/[A-Z]/));
  });

  test("goes by key, and gives the new copy", () => {
    const { list, set } = start([{ id: 1 }, { id: 2 }], { key: ({ id }) => id });
    set([{ id: 2 }, { id: 1, isNew: true }]);
    expect(list.selected.value).toEqual({ id: 1, isNew: true });
  });

  test("holds still on screen as earlier rows go", () => {
    const { press, set, lines } = start(numbers(10));
    for (const key of ["pagedown", "pagedown", "down"]) press(key);
    set(numbers(12).slice(3));
    expect(lines().map((line) => line.slice(0, 3))).toEqual(["  6", "> 7", "  8"]);
  });

  test("leaves the start of the list only if the user has moved it", () => {
    const { list, press, set } = start(numbers(10));
    set(numbers(10).reverse());
    expect(list.selected.value).toBe(9);
    press("down");
    set(numbers(10));
    expect(list.selected.value).toBe(8);
  });

  test("is undefined while there are none", () => {
    const { list, press, set } = start([]);
    press("down");
    expect(list.selected.value).toBeUndefined();
    set(["a", "b"]);
    expect(list.selected.value).toBe("a");
  });

  test("follows an array that grows in place, until the user moves away, and again after End", () => {
    const array: number[] = [];
    const [length, setLength] = S.create(0);
    const list = Ui.list(() => (length.value, array), row, { follow: true });
    const { press, lines } = showing(list, 8, 2);
    const add = () => (setLength(array.push(array.length)), list.selected.value);
    expect([add(), add(), add()]).toEqual([0, 1, 2]);
    press("up");
    expect([add(), add()]).toEqual([1, 1]);
    press("end");
    expect([add(), lines()]).toEqual([5, ["  4", "> 5    |"]]);
  });
});

describe("select", () => {
  test("goes by key, scrolls into sight, and says whether there is such an item", () => {
    const { list, lines } = start(numbers(10), { key: (item) => Math.floor(item), follow: true });
    expect([list.select(4.5), list.select(77), list.selected.value, lines()[0]]).toEqual([true, false, 4, "> 4"]);
  });

  test("finds an item that has just been added, and nothing in an empty list", () => {
    const { list, set } = start([]);
    expect(list.select(1)).toBe(false);
    set([0, 1]);
    expect([list.select(1), list.selected.value]).toEqual([true, 1]);
  });
});

test('with follow: "first", the first row is selected until the user moves, and again after Home', () => {
  const { list, press, set } = start(["a", "b"], { follow: "first" });
  const after = (order) => (set(order.split("")), list.selected.value);
  expect(after("ba")).toBe("b");
  for (const key of ["down", "up"]) press(key);
  expect(after("ab")).toBe("b");
  press("home");
  expect(after("ba")).toBe("b");
});
