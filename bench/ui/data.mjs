// The table that every contender shows. The harness keeps a copy in step, and so knows what each frame must be.
export const COLUMNS = 200;
/** With the header. */
export const ROWS = 50;
export const FIELDS = 22;
/** With a space between two fields, they fill all but the gutter and a last column, where `Ui` has a scroll bar. */
export const WIDTH = 8;
/** Holds the mark of the selected row. */
export const GUTTER = 2;
export const TITLES = Array.from({ length: FIELDS }, (_, field) => `field ${field}`);

const SHARE = 0.05;
const LENGTHS = { change: ROWS - 1, scroll: 500 };
const GREEN = 2;
const RED = 1;

let seed = 1;
const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
const value = () => 10 ** (WIDTH - 1) + random(9 * 10 ** (WIDTH - 1));

/** Starts the sequence of values again, as in a new process. */
export const restart = () => void (seed = 1);

export const rowsOf = (work) =>
  Array.from({ length: LENGTHS[work] }, (_, id) => ({ id, values: Array.from({ length: FIELDS }, value) }));

/** Gives new values to a twentieth of the fields. A row with none of them stays the same object. */
export function changed(rows) {
  const next = [...rows];
  const places = new Set();
  while (places.size < Math.round(rows.length * FIELDS * SHARE)) places.add(random(rows.length * FIELDS));
  for (const place of places) {
    const id = Math.floor(place / FIELDS);
    next[id] = { id, values: next[id].values.with(place % FIELDS, value()) };
  }
  return next;
}

/** An index in the palette, for one value in five. */
export const colourOf = (number) => (number % 10 === 0 ? RED : number % 10 === 1 ? GREEN : undefined);

export const markOf = (isSelected) => (isSelected ? ">" : "").padEnd(GUTTER);

export const HEADER = markOf(false) + TITLES.map((title) => title.padEnd(WIDTH)).join(" ");

/** A row as one string with its colours in it, which is the cheapest form for both peers. */
export const lineOf = ({ values }, isSelected) =>
  markOf(isSelected) +
  values.map((number) => (colourOf(number) ? `\x1b[3${colourOf(number)}m${number}\x1b[39m` : number)).join(" ");

const RANKED = 200_000;

/** Rows to be sorted by their first field, with the greatest first. Only that field is their own. */
export function rankedRows() {
  const [{ values }] = rowsOf("change");
  return Array.from({ length: RANKED }, (_, id) => ({ id, rank: value(), values }));
}

/** Gives a new rank to a twentieth of the rows. */
export function reranked(rows) {
  const next = [...rows];
  for (let count = 0; count < RANKED * SHARE; count++) {
    const id = random(RANKED);
    next[id] = { ...next[id], rank: value() };
  }
  return next;
}

export const fullSort = (rows) => rows.toSorted((a, b) => b.rank - a.rank);

/** A screenful of the first rows, as the other works have them. */
export const leaders = (sorted) =>
  sorted.slice(0, ROWS - 1).map(({ rank, values }, id) => ({ id, values: values.with(0, rank) }));
