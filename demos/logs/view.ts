import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { bytes, grouped } from "../common/format.js";
import { footer, throughput } from "../common/views.js";
import { rateChart, statusBars, statusPen } from "./charts.js";
import { PROMPT, type Controls } from "./controls.js";
import { percentiles } from "./details.js";
import { share } from "./format.js";
import type { Report } from "./report.js";
import { tables } from "./tables.js";

const CUT = { ellipsis: "…" } as const;

/** `frame` gives the number of the frame that is being drawn. */
export function dashboard(controls: Controls, frame: () => number): Ui.View {
  const { shown, filter, isEditing, hasCharts } = controls;
  const rate = rateChart(controls);
  const charts = Ui.columns(["2*", rate], [{ min: 32, max: 50 }, statusBars(shown)]);
  const lower = tables(controls);
  const prompt = Ui.text(() => (isEditing.value ? "" : [PROMPT, filter.value]));
  const foot = footer(controls.hints, () => {
    const { requests, malformed, otherEntries } = shown.value;
    return throughput(grouped(requests + malformed + otherEntries), grouped(frame()));
  });
  return Ui.keys(controls.bindings, (zone) => {
    const notes = notesOn(shown.value);
    return Ui.rows(
      [1, header(controls)],
      [zone.rows < 10 ? 0 : 1, (area) => void area.text(1, 0, health(shown.value), CUT)],
      [
        zone.rows < 18 || !hasCharts.value ? 0 : Math.max(Math.round(zone.rows * 0.3), 7),
        zone.columns < 70 ? rate : charts,
      ],
      lower,
      [notes.length, (area) => notes.forEach((note, y) => area.sub({ x: 1 }).text(0, y, note, CUT))],
      [isEditing.value || filter.value !== "" ? 1 : 0, prompt],
      [1, foot],
    );
  });
}

function health({ requests, serverErrors, clientErrors, latency }: Report): Term.Styled {
  const part = (status: number, count: number): Term.Styled => [
    [Term.dim, `${status / 100}xx `],
    [count > 0 && statusPen(status), share(count, requests)],
    "  ",
  ];
  return [part(500, serverErrors), part(400, clientErrors), latency && [" ", percentiles(latency)]];
}

function notesOn({ notice, caveats, malformed, firstMalformed: first }: Report): Term.Styled[] {
  const notes: Term.Styled[] = caveats.map((caveat) => [Term.fg("yellow"), caveat]);
  if (notice) notes.unshift([Term.bold, notice]);
  const count = [Term.fg("yellow"), `${grouped(malformed)} malformed`];
  if (first) notes.push([count, `, first at line ${first.line} of ${first.source}: `, Term.dim, first.text]);
  return notes;
}

function header({ shown, pausedAt }: Controls): Ui.View {
  return (zone) => {
    const { source, requests, withoutSize, bytes: sent } = shown.value;
    const size = withoutSize > 0 && withoutSize === requests ? "no sizes" : bytes(sent);
    const totals = [grouped(requests), [Term.dim, " requests  "], size, " "];
    const paused = pausedAt.value !== undefined && [[Term.bg("yellow"), Term.fg("black"), " PAUSED "], " "];
    const [left, right] = zone.splitColumns(["*", Term.width(totals)], { gap: 1 });
    left.text(0, 0, [paused, [Term.bold, Term.fg("cyan"), " lwt-logs "], source], CUT);
    right.text(0, 0, totals);
  };
}
