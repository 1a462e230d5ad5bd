import { signal, type ReadonlySignal } from "@preact/signals-core";
import { misuse } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { drawing } from "../drawing.js";
import { keepingFocus, keys, onClick } from "../focus.js";
import { ellipsis } from "../marks.js";
import { sized } from "../size.js";
import { checkView, draw, type View } from "../view.js";
import { rows } from "./layout.js";

/** Views behind a row of titles. */
export interface Tabs<Title extends string = string> extends View {
  /** The title of the view that shows. */
  readonly selected: ReadonlySignal<Title>;
  /** Shows the view that has this title. Throws if none has. */
  readonly select: (title: Title) => void;
}

/**
 * One of `views` at a time, the first at first, under a row of their titles. The selected one is in brackets.
 *
 *     const pages = Ui.tabs({ Services: table, Log: Ui.pager(lines, { follow: true }) });
 *
 * A click on a title selects it. So do Left and Right, and Ctrl with Page Up and Page Down, where the view does not take them.
 * Past the last comes the first, and tabs that these are in then turn too.
 * A hidden view is not drawn and gets no keys, and keeps its state; the focus passes to the one that shows.
 * Titles are in the object's order, which puts numbers first.
 */
export function tabs<Title extends string>(views: Readonly<Record<Title, View>>): Tabs<Title> {
  const titles = typeof views === "object" && views !== null ? (Object.keys(views) as Title[]) : [];
  if (titles.length === 0 || Array.isArray(views)) throw misuse("Ui.tabs", "an object of titles and views", views);
  for (const title of titles) checkView(`Ui.tabs (${title})`, views[title]);
  const selected = signal(titles[0]!);
  const select = (title: Title): void => {
    if (!titles.includes(title)) throw misuse("Tabs.select", `one of ${titles.join(", ")}`, title);
    selected.value = title;
  };
  let turnOuter: ((by: number) => void) | undefined;
  const turn = (by: number): void => {
    const next = titles.indexOf(selected.peek()) + by;
    select(titles.at(next % titles.length)!);
    if (!(next in titles)) turnOuter?.(by);
  };
  const page: View = (zone) => {
    const frame = drawing();
    const outer = frame.turnTabs;
    if (!frame.trial) turnOuter = outer;
    frame.turnTabs = turn;
    draw(views[selected.value], zone);
    frame.turnTabs = outer;
  };
  const widthOf = (some: readonly Title[]): number => some.reduce((sum, title) => sum + Term.width(title) + 3, -1);

  const bar = sized({ rows: () => 1, columns: () => widthOf(titles) }, (zone: Term.Zone) => {
    const index = titles.indexOf(selected.value);
    let first = 0;
    // The selected title stays in sight, with a cell for the mark on each side that has more.
    const marks = (): number => Number(first > 0) + Number(index < titles.length - 1);
    while (first < index && widthOf(titles.slice(first, index + 1)) + marks() > zone.columns) first++;
    const line: Term.Styled[] = [first > 0 && ellipsis()];
    for (const title of titles.slice(first)) {
      if (line.length > 1) line.push(" ");
      const label = title === selected.value ? [Term.bold, Term.fg("cyan"), `[${title}]`] : ` ${title} `;
      const x = Term.width(line);
      onClick(zone.sub({ x, columns: Math.min(Term.width(label), zone.columns - x) }), () => select(title));
      line.push(label);
    }
    zone.text(0, 0, line, { ellipsis: ellipsis() });
  });
  const [back, forward] = [() => turn(-1), () => turn(1)];
  const whole = rows([1, bar], keepingFocus(page));
  const view = keys({ left: back, right: forward, "ctrl+pageup": back, "ctrl+pagedown": forward }, whole);
  return Object.assign(view, { selected: selected as ReadonlySignal<Title>, select });
}
