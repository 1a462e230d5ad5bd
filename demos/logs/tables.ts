/*
 * The lower half of the screen: paths, errors and clients, through the filter. A small window shows one table at a
 * time. A table's selection stays on the first row until the user moves it.
 */
import { computed, type ReadonlySignal } from "@preact/signals-core";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { grouped, localTime } from "../common/format.js";
import { abridger } from "./abridge.js";
import { statusPen } from "./charts.js";
import type { Controls } from "./controls.js";
import { clientPage, errorPage, pathPage } from "./details.js";
import { countAmong, filterErrors, filterRows, isAboutErrors, parseFilter } from "./filter.js";
import { fitted, latency, share } from "./format.js";
import type { Report } from "./report.js";
import { countErrors, type Failure, type Row } from "./snapshot.js";

type Fixed<T> = Ui.Column<T> & { readonly width: number };

interface Panel<T> {
  readonly title: string;
  /** Follows the title while there is a filter. */
  readonly note?: () => Term.Styled;
  /** The title of the last column, which takes the room that is left, and of the page that Enter opens. */
  readonly noun: string;
  readonly all: (report: Report) => readonly T[];
  readonly rows: ReadonlySignal<readonly T[]>;
  readonly columns: readonly Fixed<T>[];
  /** The last column has `lead`, and then `name`, which is abridged to fit. */
  readonly lead?: (row: T) => Term.Styled;
  readonly name: (row: T) => string;
  readonly page: (row: T, report: Report) => Term.Styled[];
  readonly options: Ui.TableOptions<T>;
}

/** What a table takes for the mark of its selection, and for its scroll bar. */
const MARGINS = 3;

function panel<T>({ shown, filter, open }: Controls, spec: Panel<T>): Ui.View {
  const { title, noun, rows, columns, lead = () => "", name } = spec;
  const abridge = computed(() => abridger(rows.value.map(name)));
  let room = 0;
  const cell = (row: T): Term.Styled => [lead(row), abridge.value(name(row), room - Term.width(lead(row)))];
  const table = Ui.table(rows, [...columns, { title: noun, cell }], { ...spec.options, follow: "first" });
  // The figures run ahead of the screen between two frames, and Enter is meant for the row that was seen.
  let seen: T | undefined;
  const view: Ui.View = (zone) => {
    const beside = columns.filter(({ hideBelow = 0 }) => zone.columns >= hideBelow);
    room = beside.reduce((left, { width }) => left - width - 1, zone.columns - MARGINS);
    seen = table.selected.value;
    return table;
  };
  const enter = (row = seen): unknown => row && open(noun, () => spec.page(row, shown.value));
  const heading = (): Term.Styled =>
    filter.value
      ? [`${title} ${grouped(rows.value.length)} of ${grouped(spec.all(shown.value).length)}`, Term.dim, spec.note?.()]
      : title;
  return Ui.box(heading, Ui.keys({ enter: () => enter() }, view));
}

/** A column of numbers that `key` sorts, the greatest first. */
function ranked(
  title: string,
  key: string,
  width: number,
  by: (row: Row) => number,
  cell: Fixed<Row>["cell"],
): Fixed<Row> {
  return { title, key, width, by, cell, align: "right", descending: true };
}

function errorCount(status: number, count: number): Term.Styled {
  return count > 0 ? [statusPen(status), fitted(count, 5)] : [Term.dim, "-"];
}

const SERVER_ERRORS = ranked(
  "5xx",
  "e",
  5,
  (row) => row.figures.serverErrors,
  (row) => errorCount(500, row.figures.serverErrors),
);
const CLIENT_ERRORS = ranked(
  "4xx",
  "w",
  5,
  (row) => row.figures.clientErrors,
  (row) => errorCount(400, row.figures.clientErrors),
);
const COUNT = ranked(
  "Count",
  "n",
  7,
  (row) => row.count,
  (row) => [Term.bold, fitted(row.count, 7)],
);
const P95 = ranked(
  "p95",
  "l",
  6,
  (row) => row.figures.latency?.p95 ?? NaN,
  ({ figures }) => (figures.latency ? latency(figures.latency.p95) : [Term.dim, "-"]),
);
const FAILED: Fixed<Row> = {
  title: "Failed",
  width: 6,
  align: "right",
  hideBelow: 70,
  cell: ({ figures }) => (countErrors(figures) > 0 ? share(countErrors(figures), figures.requests) : [Term.dim, "-"]),
};

export function tables(controls: Controls): Ui.View {
  const { shown } = controls;
  const filter = computed(() => parseFilter(controls.filter.value, shown.value.status));
  const failures = computed(() => filterErrors(filter.value, shown.value.recentErrors));

  /** Where there are no latencies, that column's room goes to the names. */
  function ranking<R extends Row>(
    noun: "Path" | "Client",
    all: (report: Report) => readonly R[],
    name: (row: R) => string,
    page: typeof pathPage,
  ): Ui.View {
    const ofAll: Fixed<Row> = {
      title: "Share",
      width: 6,
      align: "right",
      hideBelow: 90,
      cell: ({ count }) => [Term.dim, share(count, shown.value.requests)],
    };
    const passing = computed(() => filterRows(filter.value, all(shown.value), name));
    const isRecent = computed(() => passing.value.length === 0 && isAboutErrors(filter.value));
    const rows = computed(() => {
      if (!isRecent.value) return passing.value;
      const names = failures.value.map(({ path, client }) => (noun === "Path" ? path : client));
      return countAmong(names, all(shown.value), name);
    });
    const counted = (): string => (isRecent.value ? "recent errors" : filter.value.statuses.join(" "));
    const [timed, untimed] = [[{ ...P95, hideBelow: 50 }], []].map((times) =>
      panel<R>(controls, {
        title: `Top ${noun.toLowerCase()}s`,
        note: () => filter.value.statuses.length > 0 && `, counting ${counted()}`,
        noun,
        all,
        rows,
        columns: [
          { ...SERVER_ERRORS, hideBelow: 32 },
          { ...CLIENT_ERRORS, hideBelow: 42 },
          FAILED,
          ...times,
          ofAll,
          COUNT,
        ],
        name,
        page: (row, report) => page(name(row), report),
        options: { key: name, sort: "Count" },
      }),
    );
    const isTimed = computed(() => noun === "Path" && shown.value.latency !== undefined);
    return () => (isTimed.value ? timed! : untimed!);
  }

  const paths = ranking(
    "Path",
    (report) => report.topPaths,
    (row) => row.path,
    pathPage,
  );
  const clients = ranking(
    "Client",
    (report) => report.topClients,
    (row) => row.client,
    clientPage,
  );
  const errors = panel<Failure>(controls, {
    title: "Recent errors",
    noun: "Request",
    all: (report) => report.recentErrors,
    rows: failures,
    columns: [
      { title: "Time", width: 8, hideBelow: 38, cell: ({ time }) => [Term.dim, localTime(time).slice(-8)] },
      { title: "Client", width: 15, hideBelow: 70, cell: ({ client }) => [Term.dim, client] },
    ],
    lead: ({ status, method }) => [[statusPen(status), `${status} `], `${method.padEnd(4)} `],
    name: ({ path }) => path,
    page: errorPage,
    options: {},
  });

  const wide = Ui.columns(["55%", paths], Ui.rows(errors, clients));
  const medium = Ui.rows(["55%", paths], Ui.columns(["56%", errors], clients));
  const pages = Ui.tabs({ Paths: paths, Errors: errors, Clients: clients });
  const titles = ["Paths", "Errors", "Clients"] as const;
  const turn = (by: number) => (): void =>
    pages.select(titles.at((titles.indexOf(pages.selected.value) + by) % titles.length)!);
  const small = Ui.keys({ tab: turn(1), "shift+tab": turn(-1) }, pages);
  return ({ columns, rows }) => (columns >= 140 ? wide : columns >= 70 && rows >= 10 ? medium : small);
}
