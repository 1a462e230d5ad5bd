import { Term, type ReadLine } from "lwt-ts/text";
import { bytes, grouped, percent } from "../common/format.js";
import { chart, footer, meter, panel, throughput } from "../common/widgets.js";
import type { Settings } from "./controls.js";
import { matches, type Snapshot } from "./snapshot.js";

export interface Scene {
  readonly size: Term.Size;
  readonly snapshot: Snapshot;
  readonly settings: Settings;
  readonly filter: string;
  /** Where the cursor is in the filter. */
  readonly column: number;
}

const CLASS_COLORS: Readonly<Record<string, Term.Color>> = { 2: "green", 3: "blue", 4: "yellow", 5: "red" };
const CUT = { ellipsis: "…" } as const;

export function view(scene: Scene, editor: ReadLine.Headless, frames: number): [Term.Zone, Term.RenderOptions] {
  const { size, snapshot, settings, filter } = scene;
  const screen = Term.zone(size);
  const notes = notesOn(snapshot);
  const chartRows = size.rows < 14 ? 0 : Math.max(Math.round(size.rows * 0.3), 6);
  const promptRows = settings.editing || filter !== "" ? 1 : 0;
  const [head, charts, tables, noted, prompt, foot] = screen.splitRows([
    1,
    chartRows,
    "*",
    notes.length,
    promptRows,
    1,
  ]);
  const [rate, classes] = charts.splitColumns(["*", Math.max(Math.round(size.columns * 0.3), 32)]);
  const [paths, errors] = tables.splitColumns([Math.round(size.columns * 0.42), "*"]);
  drawHeader(head, scene);
  drawRate(rate, snapshot);
  drawClasses(classes, snapshot);
  drawPaths(paths, scene);
  drawErrors(errors, scene);
  notes.forEach((note, y) => noted.sub({ x: 1 }).text(0, y, note, CUT));
  const cursor = promptRows > 0 ? editor.draw(prompt.sub({ x: 1 })) : undefined;
  footer(foot, hintsFor(settings), throughput(grouped(snapshot.requests + snapshot.malformed), grouped(frames)));
  return [screen, { cursor: settings.editing ? cursor : undefined }];
}

function hintsFor({ editing, paused, fps }: Settings): [key: string, action: string][] {
  const typing = { enter: "keep", esc: "clear" };
  const watching = { q: "quit", "/": "filter", space: paused ? "resume" : "pause", "+/-": `${fps} fps` };
  return Object.entries(editing ? typing : watching);
}

function notesOn({ notice, malformed, firstMalformed: first }: Snapshot): Term.Styled[] {
  const notes: Term.Styled[] = notice ? [[Term.bold, notice]] : [];
  const count = [Term.fg("yellow"), `${grouped(malformed)} malformed`];
  if (first) notes.push([count, `, first at line ${first.line} of ${first.source}: `, Term.dim, first.text]);
  return notes;
}

/** The local time, as "2025-10-10 13:55:36". */
function localTime(time: number): string {
  const shifted = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, -5).replace("T", " ");
}

function drawHeader(zone: Term.Zone, { snapshot, settings }: Scene): void {
  const totals = [grouped(snapshot.requests), [Term.dim, " requests  "], bytes(snapshot.bytes), " "];
  const paused = settings.paused ? [[Term.bg("yellow"), Term.fg("black"), " PAUSED "], " "] : "";
  const [left, right] = zone.splitColumns(["*", Term.width(totals)], { gap: 1 });
  left.text(0, 0, [[Term.bold, Term.fg("cyan"), " lwt-logs "], paused, snapshot.source], CUT);
  right.text(0, 0, totals);
}

function drawRate(zone: Term.Zone, { perSecond, live }: Snapshot): void {
  // The present second is not over, and would always look like a drop.
  const counts = (live ? perSecond.counts.slice(0, -1) : perSecond.counts).slice(-Math.max(zone.columns - 4, 1));
  const peak = Math.max(...counts);
  const inside = panel(zone, "Requests/s", [grouped(counts.at(-1) ?? 0), Term.dim, `  peak ${grouped(peak)}`]);
  const [graph, axis] = inside.splitRows(["*", 1]);
  chart(graph, counts, Math.max(peak, 1), "cyan", { floor: false });
  axis.text(0, 0, [Term.dim, live ? "now" : localTime(perSecond.end * 1000)], { align: "right" });
  axis.text(0, 0, [Term.dim, `-${counts.length}s`]);
}

function drawClasses(zone: Term.Zone, { status, requests }: Snapshot): void {
  const inside = panel(zone, "Status");
  const codes = Object.entries(status).sort(([, a], [, b]) => b - a);
  const width = grouped(requests).length;
  const row = (y: number, name: string, count: number): void => {
    const share = count / Math.max(requests, 1);
    const bar = meter(share, inside.columns - width - 10, CLASS_COLORS[name[0]!] ?? "gray");
    inside.text(0, y, [name, " ", bar, grouped(count).padStart(width + 1), Term.dim, percent(share).padStart(5)]);
  };
  const classes = new Map(Object.keys(CLASS_COLORS).map((digit) => [`${digit}xx`, 0]));
  for (const [code, count] of codes) {
    const name = classes.has(`${code.padStart(3)[0]}xx`) ? `${code[0]}xx` : "etc";
    classes.set(name, (classes.get(name) ?? 0) + count);
  }
  [...classes].forEach(([name, count], y) => row(y, name, count));
  const room = Math.max(inside.rows - classes.size - 1, 0);
  codes.slice(0, room).forEach(([code, count], y) => row(classes.size + 1 + y, code.padStart(3, "0"), count));
}

function drawPaths(zone: Term.Zone, { snapshot: { topPaths }, filter }: Scene): void {
  const rows = topPaths.filter(({ path }) => matches(filter, path));
  const inside = panel(zone, "Top paths", filter && `${rows.length} of ${topPaths.length}`);
  const most = rows[0]?.count ?? 0;
  rows.slice(0, inside.rows).forEach(({ path, count }, y) => {
    const bar = inside.columns >= 50 ? [meter(count / most, 16, "cyan"), " "] : "";
    inside.text(0, y, [[Term.bold, grouped(count).padStart(grouped(most).length)], " ", bar, path], CUT);
  });
}

function drawErrors(zone: Term.Zone, { snapshot: { recentErrors }, filter }: Scene): void {
  const rows = recentErrors.filter(({ status, method, path, client }) => matches(filter, status, method, path, client));
  const inside = panel(zone, "Recent errors", filter && `${rows.length} of ${recentErrors.length}`);
  const shown = rows.slice(0, inside.rows);
  const clientWidth = inside.columns < 60 ? 0 : Math.min(Math.max(0, ...shown.map(({ client }) => client.length)), 39);
  shown.forEach(({ time, status, method, path, client }, y) => {
    const code = [Term.fg(status < 500 ? "yellow" : "red"), ` ${status} `];
    const from = clientWidth > 0 ? [Term.dim, Term.pad(client, clientWidth), " "] : "";
    inside.text(0, y, [[Term.dim, localTime(time).slice(-8)], code, from, method.padEnd(4), " ", path], CUT);
  });
}
