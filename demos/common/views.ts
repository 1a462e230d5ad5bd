import type { Thread } from "lwt-ts";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";

export type Hint = readonly [key: string, action: string];

const KEY = [Term.bold, Term.fg("cyan")];

/** A line of key hints, with a `status` at its right end. For lack of room the status goes first, then the last hints. */
export function footer(hints: Ui.Data<readonly Hint[]>, status: Ui.Data<Term.Styled>): Ui.View {
  return (zone) => {
    const all = Ui.read(hints).map(([key, action]): Term.Styled => [" ", [...KEY, key], ` ${action} `]);
    const right = [Ui.read(status), " "];
    const spare = zone.columns - Term.width([all, right]);
    if (spare > 0) return zone.text(0, 0, [all, " ".repeat(spare), right]);
    const fitting = all.filter((_, index) => Term.width(all.slice(0, index + 1)) <= zone.columns);
    return zone.text(0, 0, fitting);
  };
}

/** Shows `lines` over the dashboard, until Escape, Enter, `q` or `?`. They scroll if the window is too small. */
export function showPage(
  screen: Ui.Screen,
  title: Ui.Data<Term.Styled>,
  lines: Ui.Data<readonly Term.Styled[]>,
): Thread<void> {
  const page = Ui.box(title, Ui.rows(Ui.pager(lines), [1, footer([["esc", "close"]], "")]));
  return screen.show((done) => {
    const close = (): void => done();
    return Ui.keys(
      { escape: close, enter: close, q: close, "?": close },
      Ui.center({ columns: { max: 100 }, rows: "auto" }, page),
    );
  });
}

/** The lines of a page of help: each key beside what it does. */
export function keyLines(keys: readonly Hint[]): Term.Styled[] {
  const width = Math.max(...keys.map(([key]) => key.length));
  return keys.map(([key, action]) => [" ", [...KEY, key.padEnd(width + 2)], action]);
}

/** The same for `--help`. */
export function keyText(keys: readonly Hint[]): string {
  return keys.map(([key, action]) => `  ${key.padEnd(13)}${action}`).join("\n");
}

/** The work that `S.limit` saves, in figures. */
export function throughput(updates: string, frames: string): Term.Styled {
  return [
    [Term.bold, updates],
    [Term.dim, " in → "],
    [Term.bold, frames],
    [Term.dim, " frames"],
  ];
}
