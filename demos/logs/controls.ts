import { computed, type ReadonlySignal } from "@preact/signals-core";
import { Lwt, type Thread } from "lwt-ts";
import { S } from "lwt-ts/react";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { stepRate } from "../common/rate.js";
import { keyLines, showPage, type Hint } from "../common/views.js";
import { KEYS } from "./keys.js";
import type { Report } from "./report.js";

export interface Controls {
  /** The figures to show: the newest, unless a pause holds them. */
  readonly shown: ReadonlySignal<Report>;
  /** When the pause began, in Unix milliseconds. */
  readonly pausedAt: ReadonlySignal<number | undefined>;
  readonly filter: ReadonlySignal<string>;
  /** Whether the filter's dialog is on the last row but one. */
  readonly isEditing: ReadonlySignal<boolean>;
  readonly hasCharts: ReadonlySignal<boolean>;
  /** Shows a page over the dashboard, until the user closes it. */
  readonly open: (title: string, lines: Ui.Data<readonly Term.Styled[]>) => Thread<void>;
  readonly hints: () => Hint[];
  readonly bindings: Ui.Bindings;
}

export const PROMPT: Term.Styled = [Term.bold, Term.fg("cyan"), " /"];

export function createControls(
  screen: Ui.Screen,
  report: ReadonlySignal<Report>,
  [fps, setFps]: readonly [ReadonlySignal<number>, (fps: number) => void],
  quit: () => void,
): Controls {
  const [hasCharts, setCharts] = S.create(true);
  const [pausedAt, setPausedAt] = S.create<number | undefined>(undefined);
  const [isEditing, setEditing] = S.create(false);
  const filter = Ui.input(PROMPT);

  const [held, hold] = S.create<Report | undefined>(undefined);
  // A pause does not read the report, so the lines that come meanwhile cause no frame.
  const shown = computed(() => held.value ?? report.value);

  const togglePause = (): void => {
    setPausedAt(held.value ? undefined : Date.now());
    hold(held.value ? undefined : report.value);
  };
  const editFilter = Lwt.fn(function* () {
    setEditing(true);
    const line = Ui.rows(Ui.text(""), [1, filter], [1, Ui.text("")]);
    yield* screen.show((done) =>
      Ui.keys({ enter: () => done(), escape: () => (filter.setText(""), done()), "ctrl+c": quit }, line),
    );
    setEditing(false);
  });
  const open: Controls["open"] = (title, lines) => showPage(screen, title, lines);
  const faster = (): void => setFps(stepRate(fps.value, 1));
  const hints = (): Hint[] => {
    if (isEditing.value) return Object.entries({ enter: "keep", esc: "clear" });
    const space = pausedAt.value === undefined ? "pause" : "resume";
    return Object.entries({ q: "quit", "?": "help", "/": "filter", space, "+/-": `${fps.value} fps` });
  };
  const bindings = {
    q: quit,
    "ctrl+c": quit,
    "/": editFilter,
    escape: () => filter.setText(""),
    "?": () => open("Keys", keyLines(KEYS)),
    c: () => setCharts(!hasCharts.value),
    space: togglePause,
    "+": faster,
    "=": faster,
    "-": () => setFps(stepRate(fps.value, -1)),
  };
  return { shown, hasCharts, open, pausedAt, filter: filter.text, isEditing, hints, bindings };
}
