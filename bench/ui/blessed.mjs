// blessed with smartCSR, and a list in which only the rows that have changed are set. It parses no tags.
import blessed from "blessed";
import { HEADER, ROWS, changed, fullSort, leaders, lineOf, rankedRows, reranked, rowsOf } from "./data.mjs";
import { onChange, work } from "./probe.mjs";

// It has no sorting of its own, and is spared all rows but those in sight.
let all = work === "sorted" ? rankedRows() : undefined;
let rows = all ? leaders(fullSort(all)) : rowsOf(work);
// It cannot compile all of a recent xterm-256color entry, and prints errors if asked to.
const screen = blessed.screen({ smartCSR: true, terminal: "xterm" });
blessed.box({ parent: screen, height: 1, content: HEADER, wrap: false, style: { bold: true } });
const list = blessed.list({
  parent: screen,
  top: 1,
  height: ROWS - 1,
  wrap: false,
  invertSelected: false,
  items: rows.map((row) => lineOf(row, row.id === 0)),
  style: { selected: { inverse: true } },
});
screen.render();

screen.key("down", () => {
  list.setItem(list.selected, lineOf(rows[list.selected], false));
  list.setItem(list.selected + 1, lineOf(rows[list.selected + 1], true));
  list.down();
  screen.render();
});

onChange(() => {
  const before = rows;
  rows = all ? leaders(fullSort((all = reranked(all)))) : changed(rows);
  for (const row of rows) if (row !== before[row.id]) list.setItem(row.id, lineOf(row, row.id === list.selected));
  screen.render();
});
