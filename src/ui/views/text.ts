import { checkOptions } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { textOf } from "../../text/internal.js";
import { ellipsis } from "../marks.js";
import { sized } from "../size.js";
import { read, type Data, type View } from "../view.js";

/** What `Ui.text` takes. */
export interface TextOptions {
  /** Breaks a line that is too long, at spaces where it can. Otherwise it is cut, and ends in an ellipsis. */
  readonly wrap?: boolean | undefined;
  readonly align?: "left" | "center" | "right" | undefined;
}

/**
 * Lines of text, with their tabs expanded. Any other control code is shown as a picture. If there are too many lines, the last
 * that shows ends in an ellipsis.
 */
export function text(content: Data<Term.Styled>, options: TextOptions = {}): View {
  checkOptions("Ui.text", options);
  const { wrap = false, align } = options;
  const linesIn = ({ columns }: Term.Size): Term.Styled[] =>
    Term.wrap(read(content), wrap ? Math.max(columns, 1) : Infinity);
  const needs = {
    rows: (room: Term.Size) => linesIn(room).length,
    columns: (room: Term.Size) => linesIn(room).reduce<number>((most, line) => Math.max(most, Term.width(line)), 0),
    isBlank: () => textOf(read(content)).trim() === "",
  };
  return sized(needs, (zone: Term.Zone) => {
    const lines = linesIn(zone);
    const hasMore = lines.slice(zone.rows).some((line) => Term.width(line) > 0);
    const fit = { align, ellipsis: ellipsis() };
    lines
      .slice(0, zone.rows)
      .forEach((line, y) => zone.text(0, y, [line, hasMore && y === zone.rows - 1 && fit.ellipsis], fit));
  });
}
