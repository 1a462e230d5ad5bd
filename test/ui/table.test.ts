import fc from "fast-check";
import { S } from "lwt-ts/react";
import { Ui } from "lwt-ts/ui";
import { expect, test, vi } from "vitest";
import { seedOr } from "../support/seed.js";
import { misuse } from "../support/threads.js";
import { numbers, showing, TINY, watched } from "../support/views.js";

const FILES = [
  { name: "b", size: 10 },
  { name: "c", size: 9 },
  { name: "a", size: 10 },
];
const NAME = { title: "Name", cell: ({ name }) => name, by: ({ name }) => name, key: "n" };
const SIZE = {
  title: "Size",
  width: 5,
  align: "right",
  cell: ({ size }) => String(size),
  by: ({ size }) => size,
} as const;
const names = (ui) =>
  ui
    .lines()
    .slice(1)
    .map((line) => line[2])
    .join("");

test("a table aligns its cells under a header, cuts them by cells, and keeps text as text", () => {
  const files = [
    { name: "日本語日本語", size: 1 },
    { name: "\x1b[2J", size: 1234567 },
  ];
  expect(showing(Ui.table(files, [NAME, SIZE]), 14, 3).lines()).toEqual([
    "  Name    Size",
    "> 日本~      1",
    "  ␛[2J   1234~",
  ]);
});

test("a column's key sorts, then reverses, and the selection stays with its item", () => {
  const ui = showing(Ui.table(Object.freeze([...FILES]), [NAME, SIZE]), 14, 4);
  ui.press("n");
  expect(ui.lines()).toEqual(["  ^Name   Size", "  a         10", "> b         10", "  c          9"]);
  ui.press("n");
  expect([ui.lines()[0], names(ui)]).toEqual(["  vName   Size", "cba"]);
});

test("a column's Ctrl-M or Ctrl-I sorts only if nothing else wants Enter or Tab", () => {
  const [open, input] = [vi.fn(), Ui.input()];
  const table = () =>
    Ui.table(FILES, [
      { ...NAME, key: "ctrl+m" },
      { ...SIZE, by: ({ size }) => size, key: "ctrl+i" },
    ]);
  const ui = showing(Ui.keys({ enter: open }, Ui.rows([4, table()], input)));
  for (const key of ["enter", "tab", "x"]) ui.press(key);
  expect([open.mock.calls.length, input.text.value, names(ui)]).toEqual([1, "x", "bca"]);
  const alone = showing(table(), 20, 4);
  expect(["enter", "tab"].map((key) => (alone.press(key), names(alone)))).toEqual(["abc", "cba"]);
});

test("null is no key, and no `follow`", () => {
  expect(names(showing(Ui.table(FILES, [{ ...NAME, key: null as never }], { follow: null as never }), 20, 4))).toBe(
    "bca",
  );
});

test("a click on a title sorts, stably both ways, and one on a row selects it", () => {
  const table = Ui.table(FILES, [NAME, SIZE]);
  const ui = showing(Ui.columns([0, () => {}], table), 14, 4);
  expect([1, 2].map(() => (ui.click(12, 0), names(ui)))).toEqual(["cba", "bac"]);
  ui.click(3, 3);
  expect(table.selected.value).toBe(FILES[1]);
});

test("it starts in the order that is asked for, with NaN last", () => {
  const files = [{ name: "x", size: NaN }, ...FILES];
  expect(names(showing(Ui.table(files, [NAME, { ...SIZE, descending: true }], { sort: "Size" })))).toBe("bacx");
});

test("it sorts only when the items or the order change", () => {
  const by = vi.fn(({ size }) => size);
  const [files, setFiles] = S.create(FILES);
  const ui = showing(Ui.table(files, [NAME, { ...SIZE, by }], { sort: "Size" }));
  ui.press("down");
  ui.resize({ columns: 30, rows: 4 });
  expect([names(ui), by.mock.calls.length]).toEqual(["cba", 3]);
  setFiles(FILES.slice(1));
  expect([names(ui), by.mock.calls.length]).toEqual(["ca", 5]);
});

test("it reads a screenful of a million rows for a key", () => {
  const [items, reads] = watched(numbers(1e6));
  const ui = showing(Ui.table(items, [{ title: "N", cell: String }]));
  ui.press("end");
  expect(ui.lines()[4]).toContain("> 999999");
  expect(reads()).toBeLessThan(60);
});

test("a column is left out of a table that is too narrow for it", () => {
  const ui = showing(Ui.table(FILES, [NAME, { ...SIZE, hideBelow: 14 }]), 13, 4);
  expect(ui.lines()[0]).toBe("  Name");
  ui.resize({ columns: 14, rows: 4 });
  expect(ui.lines()[0]).toBe("  Name    Size");
});

test.each(TINY)("it works in %i columns and %i rows", (columns, rows) => {
  const table = Ui.table(FILES, [NAME, SIZE]);
  const ui = showing(table, columns, rows);
  for (const key of ["n", "pagedown", "end"]) ui.press(key);
  expect(table.selected.value).toBe(FILES[1]);
});

test("it refuses bad arguments by name", () => {
  const make =
    (...args) =>
    () =>
      (Ui.table as any)(...args);
  expect(make(null, [NAME])).toThrow(misuse(/^Ui.table: expected an array of items/));
  expect(make([], NAME)).toThrow(misuse(/^Ui.table: expected an array of columns/));
  expect(make([], [{ title: "A" }])).toThrow(misuse(/^Ui.table \(column "A"\)/));
  expect(make([], [{ ...NAME, by: undefined }])).toThrow(misuse(/^Ui.table.*by/));
  expect(make([], [NAME], { sort: "name" })).toThrow(misuse(/^Ui.table: expected sort/));
});

test("it shows and selects what a list of the fully sorted rows does", () => {
  const rows = fc.array(fc.record({ id: fc.nat(40), size: fc.oneof(fc.nat(9), fc.constant(NaN)) }), { maxLength: 60 });
  const step = fc.oneof(rows, fc.constantFrom("down", "up", "pagedown", "end", "home"));
  const property = fc.property(fc.array(step), fc.boolean(), (steps, descending) => {
    const [items, setItems] = S.create<any[]>([]);
    const rank = ({ size }) => (Number.isNaN(size) ? 99 : descending ? -size : size);
    const cell = ({ id, size }) => `${id} ${size}`;
    const options = { key: ({ id }) => id };
    const table = Ui.table(items, [{ title: "S", cell, by: ({ size }) => size, descending }], {
      ...options,
      sort: "S",
    });
    const list = Ui.list(
      () => items.value.toSorted((a, b) => rank(a) - rank(b)),
      (item) => Ui.text(cell(item)),
      options,
    );
    const uis = [showing(table, 12, 6), showing(list, 12, 5)] as const;
    for (const each of steps) {
      if (typeof each === "string") for (const ui of uis) ui.press(each);
      else setItems(each);
      expect([uis[0].lines().slice(1), table.selected.value]).toEqual([uis[1].lines(), list.selected.value]);
    }
    expect(uis[0].lines()[0]).toMatch(/S$/);
  });
  fc.assert(property, { seed: seedOr(25), numRuns: 300 });
});

test("a frame compares each row a few times, wherever the selection is", () => {
  let comparisons = 0;
  const count = 20_000;
  const by = (size) => ({ valueOf: () => (comparisons++, size) }) as never;
  const [items, setItems] = S.create(numbers(count));
  const table = Ui.table(items, [{ title: "N", cell: String, by }], { sort: "N" });
  const ui = showing(table);
  expect(table.select(count / 2)).toBe(true);
  comparisons = 0;
  // The pivots are drawn by lot, so it is the mean that is bounded. A sort would read a rank 40 times for each row.
  for (let frame = 0; frame < 40; frame++) {
    setItems(numbers(count).map((n) => (n * 7919 + frame) % count));
    expect(ui.frame()).toContain(`> ${count / 2}`);
  }
  expect(comparisons / 40 / count).toBeLessThan(20);
});
