/*
 * The page of one process: its whole command, and its user, state, CPU, memory, parents and children, which stay live.
 * With /proc it adds these, as they were on opening and where we may see them: the time of its start, its program,
 * directory and cgroup, its open files and their limit, the bytes that it has read from and written to disk, and its
 * swapped memory.
 */
import type { ReadonlySignal } from "@preact/signals-core";
import type { Thread } from "lwt-ts";
import { Term } from "lwt-ts/text";
import type { Ui } from "lwt-ts/ui";
import { bytes, duration, percent } from "../common/format.js";
import { showPage } from "../common/views.js";
import { inspect, type Fact } from "./inspect.js";
import type { Row, Table } from "./model.js";
import type { Process } from "./sample.js";

const MAX_CHILDREN = 8;
const STATES: Readonly<Record<string, string>> = {
  R: "running",
  S: "sleeping",
  I: "idle",
  D: "waiting for a device",
  T: "stopped",
  t: "stopped by a debugger",
  Z: "a zombie: it has ended, and its parent has not collected it",
};

function named({ pid, name }: Process): string {
  return `${pid} ${name}`;
}

/** Nearest first. A census is not taken in one instant, so with reused pids the parents could form a loop. */
function ancestors({ processes }: Table, { parent }: Process): Process[] {
  const found = new Set<Process>();
  for (let next = processes.get(parent); next && !found.has(next); next = processes.get(next.parent)) found.add(next);
  return [...found];
}

function liveFacts(table: Table, row: Row): Fact[] {
  const children = table.rows.filter(({ pid, parent }) => parent === row.pid && pid !== row.pid);
  const more = children.length > MAX_CHILDREN ? ` and ${children.length - MAX_CHILDREN} more` : "";
  const threads = row.threads > 1 ? `, ${row.threads} threads` : "";
  return [
    ["State", `${STATES[row.state] ?? row.state}${threads}`],
    ["CPU", `${percent(row.cpu, 1)} of a core, ${duration(row.cpuSeconds)} in all`],
    ["Memory", row.isKernel ? "" : `${bytes(row.residentBytes)} resident`],
    ["Parents", ancestors(table, row).map(named).join(" < ")],
    ["Children", children.slice(0, MAX_CHILDREN).map(named).join(", ") + more],
  ];
}

/** Shows all that is known of `target`. Its figures follow `table`, and the page stays if the process ends. */
export function showDetails(screen: Ui.Screen, table: ReadonlySignal<Table>, target: Row): Thread<void> {
  const inspected = inspect(target);
  const lines = (): Term.Styled[] => {
    const row = table.value.rows.find(({ pid, started }) => pid === target.pid && started === target.started);
    const { user, command, isKernel } = row ?? target;
    const live: Fact[] = row ? liveFacts(table.value, row) : [["State", "ended"]];
    const facts = [["User", user] as const, ...live, ...inspected].filter(([, value]) => value !== "");
    // The command is last, since it may be longer than the window.
    return [
      ...facts.map(([label, value]) => [[Term.dim, label.padEnd(11)], value]),
      "",
      isKernel ? [Term.dim, "A thread of the kernel"] : command,
    ];
  };
  return showPage(screen, named(target), lines);
}
