// The whole screen, and its keys.
import type { ReadonlySignal } from "@preact/signals-core";
import { S } from "lwt-ts/react";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { duration, percent } from "../common/format.js";
import { footer, type Hint } from "../common/views.js";
import type { Machine, Row, Table } from "./model.js";
import { panels, summary } from "./panels.js";
import { matching, processTable } from "./processes.js";

export interface Scene {
  readonly host: string;
  readonly machine: ReadonlySignal<Machine>;
  readonly table: ReadonlySignal<Table>;
  readonly isPaused: ReadonlySignal<boolean>;
  readonly fps: ReadonlySignal<number>;
  readonly status: Ui.Data<Term.Styled>;
}

export interface Actions {
  readonly quit: () => void;
  readonly togglePause: () => void;
  readonly changeRate: (direction: 1 | -1) => void;
  readonly signal: (target: Row | undefined) => unknown;
  readonly open: (target: Row) => unknown;
  readonly help: () => unknown;
}

/** In a smaller window, one line stands for the panels. */
const PANELS_NEED = { columns: 76, rows: 20 };
/** In a narrower window, the footer leaves the hints that only `?` need give. */
const ALL_HINTS_NEED = 132;

function header({ host, table, isPaused }: Scene): Ui.View {
  return (zone) => {
    const { uptimeSeconds, load } = table.value;
    const busy = [[Term.dim, "load "], load, " "];
    const all = [[Term.dim, "up "], duration(uptimeSeconds), "  ", busy];
    const paused = isPaused.value && [[Term.bg("yellow"), Term.fg("black"), " PAUSED "], " "];
    const x = zone.text(1, 0, [[Term.bold, Term.fg("cyan"), "lwt-top "], paused, host]);
    const facts = [all, busy].find((each) => x + Term.width(each) < zone.columns);
    if (facts) zone.text(zone.columns - Term.width(facts), 0, facts);
  };
}

/** How many of `listed` there are, and how many are in each state that an operator looks for. */
function tally(listed: readonly Row[]): Term.Styled {
  const note = (wanted: string, word: string): Term.Styled => {
    const count = listed.filter(({ state }) => state === wanted).length;
    return count > 0 && `, ${count} ${word}`;
  };
  return [` ${listed.length}`, note("R", "running"), note("D", "blocked"), note("T", "stopped"), note("Z", "zombie")];
}

/** A busy kernel thread may be the answer, so the share of the hidden ones shows from 5% up: less is noise. */
function hiddenNote(rows: readonly Row[]): Term.Styled {
  const hidden = rows.filter(({ isKernel }) => isKernel);
  const cpu = hidden.reduce((sum, row) => sum + row.cpu, 0);
  const busy = cpu >= 0.05 && [Term.fg("yellow"), ` at ${percent(cpu)}`];
  return hidden.length > 0 && [[Term.dim, `; K shows ${hidden.length} of the kernel`], busy];
}

export function dashboard(scene: Scene, actions: Actions): Ui.View {
  const { machine, table, isPaused, fps } = scene;
  const [showsKernel, setShowsKernel] = S.create(false);
  const [showsCharts, setShowsCharts] = S.create(true);
  const listed = S.l2(({ rows }, all) => (all ? rows : rows.filter(({ isKernel }) => !isKernel)), table, showsKernel);
  const filter = Ui.input(" Filter: ", { placeholder: "pid, user, name or command" });
  const found = S.l2(matching, listed, filter.text);
  const processes = processTable(found);

  const [isTyping, setTyping] = S.create(false);
  const startTyping = (): void => (setTyping(true), filter.focus());
  const stopTyping = (): void => (setTyping(false), processes.focus());
  const clearFilter = (): void => (filter.setText(""), stopTyping());
  // An Enter that was typed before the program took the terminal comes as Ctrl-J.
  const leaving = ["enter", "ctrl+j", "up", "down", "tab"];
  const prompt = Ui.keys(Object.fromEntries(leaving.map((key) => [key, stopTyping])), filter);

  const selectParent = (): void => {
    const parent = table.value.rows.find(({ pid }) => pid === processes.selected.value?.parent);
    if (!parent) return;
    if (!found.value.includes(parent)) clearFilter();
    processes.select(parent);
  };

  const title = (): Term.Styled => {
    const text = filter.text.value;
    const only = text !== "" && [Term.fg("yellow"), ` ${found.value.length} with /${text} of`];
    return ["Processes", [Term.reset, only, tally(listed.value), !showsKernel.value && hiddenNote(table.value.rows)]];
  };
  const hints = (): Hint[] => [
    ["?", "help"],
    ["q", "quit"],
    filter.text.value === "" ? ["/", "find"] : ["esc", "all"],
    ["k", "kill"],
    ["space", isPaused.value ? "resume" : "pause"],
    ["+/-", `${fps.value} fps`],
  ];
  const allHints = (): Hint[] => [...hints(), ["enter", "open"], ["P", "parent"], ["cmtpnu", "sort"], ["g", "charts"]];

  const [head, charts, line, body] = [header(scene), panels(machine), summary(machine), Ui.box(title, processes)];
  const [shortFoot, longFoot] = [footer(hints, scene.status), footer(allHints, scene.status)];
  const layout: Ui.View = ({ columns, rows }) => {
    const hasCharts = showsCharts.value && columns >= PANELS_NEED.columns && rows >= PANELS_NEED.rows;
    // About a quarter of the window: an even number of rows, for the two halves of the network's panel.
    const overview: Ui.Part = hasCharts ? [2 * Math.min(Math.round(rows / 8), 6), charts] : [1, line];
    const foot = columns >= ALL_HINTS_NEED ? longFoot : shortFoot;
    return Ui.rows([1, head], overview, body, [1, isTyping.value ? prompt : foot]);
  };

  return Ui.keys(
    {
      q: actions.quit,
      "ctrl+c": actions.quit,
      space: actions.togglePause,
      "+": () => actions.changeRate(1),
      "=": () => actions.changeRate(1),
      "-": () => actions.changeRate(-1),
      "?": () => actions.help(),
      "/": startTyping,
      escape: clearFilter,
      enter: () => processes.selected.value && actions.open(processes.selected.value),
      k: () => actions.signal(processes.selected.value),
      P: selectParent,
      K: () => setShowsKernel(!showsKernel.value),
      g: () => setShowsCharts(!showsCharts.value),
    },
    layout,
  );
}
