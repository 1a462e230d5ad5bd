/*
 * The table of processes. The selection rests on the first row until the user moves it, and then stays with its
 * process; Home puts it back. A narrow window leaves out columns, to give the command room.
 */
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { bytes, duration, percent } from "../common/format.js";
import type { Row } from "./model.js";
import { heat } from "./panels.js";

const GREATEST_FIRST = { align: "right", descending: true } as const;

/** More of a command than any window shows. */
const MAX_SHOWN = 500;

/**
 * The name, and then the command without what would repeat that: its program's directory, and mostly its program. A
 * command that does not start with the name, as with a script, follows it in brackets.
 */
export function commandLabel({ name, command }: Pick<Row, "name" | "command">): Term.Styled {
  const short = command.slice(0, MAX_SHOWN).replace(/^\.{0,2}\/(\S*\/)?/, "");
  if (!short.startsWith(name.trim())) return [name, short && [Term.dim, ` (${short})`]];
  // The kernel cuts a name at 15 bytes, so the program may have the rest of it.
  const rest = short.slice(name.trim().length);
  const wordEnd = rest.search(/ |$/);
  return [name, rest.slice(0, wordEnd), [Term.dim, rest.slice(wordEnd)]];
}

/** Running, waiting for a device, a zombie and stopped. The other states are kinds of sleep. */
const STATE_COLORS: Readonly<Record<string, Term.Color>> = { R: "green", D: "red", Z: "red", T: "yellow" };

function stateLabel({ state }: Row): Term.Styled {
  const color = STATE_COLORS[state];
  return [color ? Term.fg(color) : Term.dim, state];
}

const COLUMNS: readonly Ui.Column<Row>[] = [
  {
    title: "PID",
    width: "auto",
    align: "right",
    key: "p",
    by: ({ pid }) => pid,
    cell: ({ pid }) => [Term.dim, String(pid)],
  },
  {
    title: "CPU",
    width: 6,
    ...GREATEST_FIRST,
    key: "c",
    by: ({ cpu }) => cpu,
    cell: ({ cpu }) => [cpu > 0 ? Term.fg(heat(cpu)) : Term.dim, percent(cpu, 1)],
  },
  {
    title: "MEM",
    width: 7,
    ...GREATEST_FIRST,
    key: "m",
    by: (row) => row.residentBytes,
    cell: (row) => bytes(row.residentBytes),
  },
  {
    title: "TIME",
    width: 7,
    ...GREATEST_FIRST,
    hideBelow: 74,
    key: "t",
    by: (row) => row.cpuSeconds,
    cell: (row) => duration(row.cpuSeconds),
  },
  {
    title: "THR",
    width: 4,
    align: "right",
    hideBelow: 108,
    cell: ({ threads }) => (threads > 0 ? String(threads) : "-"),
  },
  { title: "USER", width: 8, hideBelow: 64, key: "u", by: ({ user }) => user, cell: ({ user }) => user },
  { title: "S", width: 1, hideBelow: 54, cell: stateLabel },
  {
    title: "COMMAND (enter opens)",
    key: "n",
    by: ({ name }) => name.toLowerCase(),
    cell: commandLabel,
  },
];

/** A pid alone may come to mean another process. */
function identity({ pid, started }: Row): string {
  return `${pid} ${started}`;
}

/** The rows whose pid, user, name or command line has `filter` in it, in either case. */
export function matching(rows: readonly Row[], filter: string): readonly Row[] {
  if (filter === "") return rows;
  const wanted = filter.toLowerCase();
  return rows.filter(({ pid, user, name, command }) =>
    `${pid} ${user} ${name} ${command}`.toLowerCase().includes(wanted),
  );
}

export function processTable(rows: Ui.Data<readonly Row[]>): Ui.List<Row> {
  // Rows that tie keep this order, and most tie at no CPU.
  const byTime = (): Row[] => Ui.read(rows).toSorted((a, b) => b.cpuSeconds - a.cpuSeconds);
  return Ui.table(byTime, COLUMNS, { sort: "CPU", key: identity, follow: "first" });
}
