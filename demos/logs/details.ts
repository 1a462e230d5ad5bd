// The pages that Enter opens: a path, a client or an error, with nothing cut.
import { Term } from "lwt-ts/text";
import { bytes, grouped, localTime } from "../common/format.js";
import { statusPen } from "./charts.js";
import { latency, share } from "./format.js";
import type { Report } from "./report.js";
import type { Failure, Figures, Latency } from "./snapshot.js";

const RECENT = 10;

const field = (name: string, value: Term.Styled): Term.Styled => [[Term.dim, ` ${name.padEnd(10)}`], value];
const code = (status: number): Term.Styled => [statusPen(status), String(status).padStart(3, "0")];

export function percentiles({ p50, p95, p99, max }: Latency): Term.Styled {
  return Object.entries({ p50, p95, p99, max }).map(([name, value]) => [[Term.dim, `${name} `], latency(value), "  "]);
}

function figureLines(figures: Figures | undefined, report: Report): Term.Styled[] {
  if (!figures) return [[Term.dim, " Too rare for its figures to be kept."]];
  const { requests, status, latency: times } = figures;
  const codes = status.toSorted(([a], [b]) => a - b);
  return [
    field("Requests", [grouped(requests), Term.dim, `  ${share(requests, report.requests)} of all`]),
    ...codes.map(([each, count], index) =>
      field(index === 0 ? "Status" : "", [code(each), `  ${share(count, requests).padStart(6)}  ${grouped(count)}`]),
    ),
    ...(report.withoutSize < report.requests ? [field("Sent", bytes(figures.bytes))] : []),
    ...(times ? [field("Latency", percentiles(times))] : []),
  ];
}

/** `other` is what tells the errors apart. */
function errorLines(errors: readonly Failure[], other: "client" | "path"): Term.Styled[] {
  const lines = errors
    .slice(0, RECENT)
    .map((error) => [[Term.dim, ` ${localTime(error.time)} `], code(error.status), ` ${error.method} ${error[other]}`]);
  return lines.length > 0 ? ["", [Term.bold, " Recent errors"], ...lines] : [];
}

function figuresOfPath(path: string, report: Report): Term.Styled[] {
  return figureLines(report.topPaths.find((row) => row.path === path)?.figures, report);
}

export function pathPage(path: string, report: Report): Term.Styled[] {
  const errors = report.recentErrors.filter((error) => error.path === path);
  return [[Term.bold, " ", path], "", ...figuresOfPath(path, report), ...errorLines(errors, "client")];
}

export function clientPage(client: string, report: Report): Term.Styled[] {
  const figures = report.topClients.find((row) => row.client === client)?.figures;
  const errors = report.recentErrors.filter((error) => error.client === client);
  return [[Term.bold, " ", client], "", ...figureLines(figures, report), ...errorLines(errors, "path")];
}

export function errorPage(error: Failure, report: Report): Term.Styled[] {
  return [
    [Term.bold, " ", code(error.status), ` ${error.method} ${error.path}`],
    "",
    field("Time", localTime(error.time)),
    field("Client", error.client),
    ...(error.bytes === undefined ? [] : [field("Sent", bytes(error.bytes))]),
    ...(error.latency === undefined ? [] : [field("Took", latency(error.latency))]),
    "",
    [Term.bold, " All requests for this path"],
    ...figuresOfPath(error.path, report),
  ];
}
