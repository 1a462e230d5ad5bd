// Ui, as the manual has it: the table is given all the rows, and sorts them.
import { S } from "lwt-ts/react";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { Main } from "lwt-ts/unix";
import { ROWS, TITLES, WIDTH, colourOf, rankedRows, reranked } from "./data.mjs";
import { onChange } from "./probe.mjs";

const [rows, setRows] = S.create(rankedRows());
onChange(() => setRows(reranked(rows.peek())));

const styled = (number) => (colourOf(number) ? [Term.fg(colourOf(number)), String(number)] : String(number));
const [first, ...others] = TITLES.map((title, field) => ({
  title,
  width: WIDTH,
  cell: ({ values }) => styled(values[field]),
}));
const ranked = { ...first, cell: ({ rank }) => styled(rank), by: ({ rank }) => rank, descending: true };
const table = Ui.table(rows, [ranked, ...others], { sort: first.title, key: ({ id }) => id, follow: "first" });

await Main.run(Ui.run((screen) => screen.show(() => Ui.rows([ROWS, table])), { fps: 1000 }));
