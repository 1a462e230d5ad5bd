import { Term } from "lwt-ts/text";
import { bytes, duration, grouped, percent } from "../common/format.js";
import { chart, footer, heat, meter, panel, throughput } from "../common/widgets.js";
import type { Controls, Machine, Rates, Row, SortKey, Table } from "./model.js";

export interface Scene {
  readonly size: Term.Size;
  readonly host: string;
  readonly machine: Machine;
  readonly table: Table;
  readonly rows: readonly Row[];
  readonly controls: Controls;
  readonly updates: number;
}

/** The least width of one core's name, bar and figure. */
const CORE_COLUMNS = 16;

export function view(scene: Scene, frames: number): Term.Zone {
  const { size, machine, controls } = scene;
  const screen = Term.zone(size);
  // On a short screen the charts give way to the table.
  const cpuRows = size.rows < 10 ? 0 : Math.max(Math.round(size.rows * 0.26), 3);
  const gaugeRows = size.rows < 18 ? 0 : 2 + 2 * Math.max(Math.round(size.rows / 12), 2);
  const [head, cpu, gauges, table, foot] = screen.splitRows([1, cpuRows, gaugeRows, "*", 1]);
  const [memory, network] = gauges.splitColumns(["*", "*"]);
  drawHeader(head, scene);
  drawCpu(cpu, machine);
  drawMemory(memory, machine);
  drawNetwork(network, machine);
  drawTable(table, scene);
  footer(
    foot,
    [
      ["q", "quit"],
      ["space", controls.paused ? "resume" : "pause"],
      ["c m t p n", "sort"],
      ["+/-", `${controls.fps} fps`],
    ],
    throughput(grouped(scene.updates), grouped(frames)),
  );
  return screen;
}

function drawHeader(zone: Term.Zone, { host, table, controls }: Scene): void {
  const facts = [[Term.dim, "up "], duration(table.uptimeSeconds), [Term.dim, "  load "], table.load, " "];
  const paused = controls.paused ? [Term.bg("yellow"), Term.fg("black"), " PAUSED "] : "";
  const x = zone.text(1, 0, [[Term.bold, Term.fg("cyan"), "lwt-top "], host, " ", paused]);
  if (x + Term.width(facts) < zone.columns) zone.text(zone.columns - Term.width(facts), 0, facts);
}

function drawCpu(zone: Term.Zone, { rates, history }: Machine): void {
  const inside = panel(zone, "CPU", percent(rates.cpu));
  if (inside.rows === 0) return;
  const lanes = Math.ceil(rates.cores.length / inside.rows);
  const wanted = Math.max(lanes * (CORE_COLUMNS + 2), Math.round(inside.columns * 0.4));
  const fits = wanted <= inside.columns * 0.8;
  const [bars, graph] = inside.splitColumns([fits ? wanted : Math.round(inside.columns * 0.5), "*"], { gap: 2 });
  if (fits) drawCoreBars(bars, rates.cores, lanes);
  else drawCoreCells(bars, rates.cores);
  chart(
    graph,
    history.map(({ cpu }) => cpu),
    1,
    "cyan",
  );
}

function drawCoreBars(zone: Term.Zone, cores: Rates["cores"], laneCount: number): void {
  const lanes = zone.splitColumns(Array<"*">(laneCount).fill("*"), { gap: 2 });
  const nameWidth = cores.at(-1)?.name.length ?? 0;
  cores.forEach(({ name, share }, index) => {
    const lane = lanes[Math.floor(index / zone.rows)]!;
    const bar = meter(share, lane.columns - nameWidth - 6, heat(share));
    lane.text(0, index % zone.rows, [[Term.dim, name.padStart(nameWidth), " "], bar, percent(share).padStart(5)]);
  });
}

/** With too many cores for a bar each, each gets one upright cell. */
function drawCoreCells(zone: Term.Zone, cores: Rates["cores"]): void {
  const perRow = Math.max(zone.columns, 1);
  cores.forEach(({ share }, index) => {
    chart(zone.sub({ x: index % perRow, y: Math.floor(index / perRow), columns: 1, rows: 1 }), [share], 1, heat(share));
  });
}

function drawMemory(zone: Term.Zone, { latest: { memory }, rates, history }: Machine): void {
  const inside = panel(zone, "Memory", `${percent(rates.memory)} of ${bytes(memory.total)}`);
  const gauges: [name: string, amount: number, total: number, color: Term.Color][] = [
    ["used", memory.used, memory.total, heat(rates.memory)],
    ["cache", memory.cached, memory.total, "blue"],
    ["swap", memory.swapUsed, memory.swapTotal, "magenta"],
  ];
  const present = gauges.filter(([, , total]) => total > 0);
  present.forEach(([name, amount, total, color], y) => {
    const bar = meter(amount / total, inside.columns - 15, color);
    inside.text(0, y, [[Term.dim, name.padEnd(6)], bar, bytes(amount).padStart(9)]);
  });
  chart(
    inside.sub({ y: present.length }),
    history.map((past) => past.memory),
    1,
    "green",
  );
}

function drawNetwork(zone: Term.Zone, { latest, rates, history }: Machine): void {
  const [down, up] = panel(zone, "Network").splitRows(["*", "*"]);
  const draw = (
    half: Term.Zone,
    arrow: string,
    key: "receiving" | "sending",
    total: number,
    color: Term.Color,
  ): void => {
    const [label, graph] = half.splitColumns([13, "*"]);
    const values = history.slice(-graph.columns).map((past) => past[key]);
    label.text(0, 0, [[Term.fg(color), arrow], ` ${bytes(rates[key])}/s`]);
    label.text(0, 1, [Term.dim, `Σ ${bytes(total)}`]);
    chart(graph, values, Math.max(10_240, ...values), color);
  };
  draw(down, "↓", "receiving", latest.received, "blue");
  draw(up, "↑", "sending", latest.sent, "magenta");
}

interface Column {
  readonly title: string;
  readonly width: Term.Extent;
  readonly sort?: SortKey;
  /** The column is left out of a table narrower than this. */
  readonly from?: number;
  cell(row: Row): Term.Styled;
}

const COLUMNS: readonly Column[] = [
  { title: "PID", width: 7, sort: "pid", cell: ({ pid }) => [Term.dim, String(pid)] },
  {
    title: "CPU",
    width: 6,
    sort: "cpu",
    cell: ({ cpu }) => [cpu > 0 ? Term.fg(heat(cpu)) : Term.dim, percent(cpu, 1)],
  },
  { title: "MEM", width: 8, sort: "memory", cell: (row) => bytes(row.residentBytes) },
  { title: "TIME", width: 8, sort: "time", from: 50, cell: (row) => duration(row.cpuSeconds) },
  { title: "THR", width: 4, from: 70, cell: ({ threads }) => String(threads) },
  { title: "S", width: 1, from: 60, cell: ({ state }) => [state === "R" ? Term.fg("green") : Term.dim, state] },
  { title: "NAME", width: "*", sort: "name", cell: (row) => [Term.pad(row.name, 16), " ", Term.dim, row.command] },
];

function drawTable(zone: Term.Zone, { rows, controls }: Scene): void {
  const running = rows.filter(({ state }) => state === "R").length;
  const inside = panel(zone, "Processes", `${rows.length}, ${running} running`);
  const columns = COLUMNS.filter(({ from = 0 }) => inside.columns >= from);
  const zones = inside.splitColumns(
    columns.map(({ width }) => width),
    { gap: 1 },
  );
  const descending = (controls.sort !== "pid" && controls.sort !== "name") !== controls.reversed;
  columns.forEach((column, index) => {
    const cells = zones[index]!;
    const options = { align: column.width === "*" ? "left" : "right", ellipsis: "…" } as const;
    const isSorted = column.sort === controls.sort;
    const title = isSorted ? [Term.fg("cyan"), descending ? "▼" : "▲", column.title] : column.title;
    cells.text(0, 0, [Term.bold, title], options);
    rows.slice(0, Math.max(cells.rows - 1, 0)).forEach((row, y) => cells.text(0, y + 1, column.cell(row), options));
  });
}
