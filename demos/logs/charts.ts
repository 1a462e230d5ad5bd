/*
 * The upper half of the screen: requests in time, and by status.
 *
 * The chart goes by the log's own timestamps, shown in the local zone. If the newest request was less than 300 seconds
 * old when it was read, it shows the last seconds, up to the present. Otherwise, and once the input has ended, it shows
 * the mean rate over the log's whole span.
 */
import type { ReadonlySignal } from "@preact/signals-core";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { duration, grouped, localTime } from "../common/format.js";
import type { Controls } from "./controls.js";
import { eachSeries, resample } from "./counters.js";
import { share } from "./format.js";
import { perSecondAt, type Report } from "./report.js";
import type { Series } from "./snapshot.js";

const CLASS_COLORS: Readonly<Record<string, Term.Color>> = { 2: "green", 3: "blue", 4: "yellow", 5: "red" };
/** The width of the chart's scale. It is fixed, so that a span can be fitted to the columns beside it. */
const SCALE = 5;
const LABEL = 4;

function short(rate: number): string {
  if (rate >= 1000) return rate >= 1e6 ? `${Math.round(rate / 1e6)}M` : `${Math.round(rate / 1000)}K`;
  return rate > 0 && rate < 0.001 ? "<.001" : String(Number(rate.toPrecision(3)));
}

/** The colour of a status's class. */
export function statusPen(status: number): Term.Style {
  return Term.fg(CLASS_COLORS[Math.min(Math.floor(status / 100), 5)] ?? "gray");
}

/** The errors have scales of their own: beside all requests, a few in a hundred would be flat. */
function plot(title: Term.Styled, series: Series, from: string, to: string): Ui.View {
  const strip = (label: string, values: readonly number[], color: Term.Color): Ui.View => {
    // An empty chart's scale goes up to 1, which would read as one error.
    const isEmpty = values.every((value) => value === 0);
    const format = (value: number): string => short(isEmpty ? 0 : value).padStart(SCALE);
    return Ui.columns([LABEL, Ui.text([Term.fg(color), label])], Ui.chart(values, { format, color }));
  };
  const axis = Ui.columns([from.length + 1, Ui.text([Term.dim, from])], Ui.text([Term.dim, to], { align: "right" }));
  return Ui.box(title, ({ rows }) => {
    const height = Math.max(Math.floor(rows / 5), 1);
    return Ui.rows(
      strip("all", series.counts, "cyan"),
      [height, strip("4xx", series.clientErrors, "yellow")],
      [height, strip("5xx", series.serverErrors, "red")],
      [1, axis],
    );
  });
}

/** The last seconds of a live log, or the whole of any other. */
export function rateChart({ shown, pausedAt }: Controls): Ui.View {
  return (zone) => {
    const { live, span } = shown.value;
    const width = Math.max(zone.columns - LABEL - SCALE - 3, 1);
    if (span && !live) {
      const seconds = span.end - span.start;
      const [unit, length] = seconds > 86_400 ? ["h", 3600] : seconds > 3600 ? ["min", 60] : ["s", 1];
      const rates = eachSeries((name) =>
        resample({ ...span, counts: span[name] }, Math.min(width, seconds)).map((rate) => rate * length),
      );
      const title = [`Requests/${unit}`, Term.dim, ` over ${duration(seconds)}`];
      return plot(title, rates, localTime(span.start * 1000), localTime((span.end - 1) * 1000));
    }
    const recent = perSecondAt(shown.value, pausedAt.value ?? Date.now());
    // Once the last request has left the chart, time changes nothing.
    if (live && pausedAt.value === undefined && recent.counts.slice(-width - 1).some((count) => count > 0))
      Ui.tick(1000);
    // The present second is not over, and would always look like a drop.
    const series = eachSeries((name) => (live ? recent[name].slice(-width - 1, -1) : recent[name].slice(-width)));
    const { counts } = series;
    const title = [`Requests/s ${grouped(counts.at(-1) ?? 0)}`, Term.dim, `  peak ${grouped(Math.max(...counts))}`];
    return plot(title, series, `-${counts.length}s`, live ? "now" : "end");
  };
}

/** A bar for each class of status, then for each code that has room. */
export function statusBars(shown: ReadonlySignal<Report>): Ui.View {
  return Ui.box("Status", (zone) => {
    const { status, requests } = shown.value;
    const row = (y: number, name: string, count: number): void => {
      const label = [grouped(count).padStart(grouped(requests).length), Term.dim, share(count, requests).padStart(7)];
      const bar = Ui.gauge(count / requests, { label, color: CLASS_COLORS[name[0]!] ?? "gray" });
      Ui.columns([4, Ui.text(name)], bar)(zone.sub({ y, rows: 1 }));
    };
    const codes = Object.entries(status).sort(([, a], [, b]) => b - a);
    const classes = new Map(Object.keys(CLASS_COLORS).map((digit) => [`${digit}xx`, 0]));
    for (const [code, count] of codes) {
      const name = classes.has(`${code.padStart(3)[0]}xx`) ? `${code[0]}xx` : "etc";
      classes.set(name, (classes.get(name) ?? 0) + count);
    }
    [...classes].forEach(([name, count], y) => row(y, name, count));
    const room = Math.max(zone.rows - classes.size - 1, 0);
    codes.slice(0, room).forEach(([code, count], y) => row(classes.size + 1 + y, code.padStart(3, "0"), count));
  });
}
