// An editor of one line, for `Ui.input`.
import type { Point } from "../draw/grid.js";
import type { Zone } from "../draw/zone.js";
import { dim } from "../style/styled.js";
import type { Editor, Options } from "./options.js";
import { paint } from "./picture.js";
import * as questions from "./questions.js";
import { Session } from "./session.js";

/** A mark in the place of a character would hide what is being edited. */
const FADED = 2;

export interface Field {
  readonly editor: Editor;
  /** Draws on the first row of `zone`, faded at each end that has more. Gives where in it the cursor is. */
  readonly draw: (zone: Zone) => Point;
}

/** With a `mask` it holds a secret, which stays out of the kill ring. */
export function field(who: string, options: Options, mask: string | undefined): Field {
  const session = new Session({ ...questions.line(who, options), ...(mask !== undefined && { mask }) });
  return {
    editor: session.editor,
    draw(zone) {
      const picture = session.picture({ columns: zone.columns, rows: 1 });
      paint(picture, zone);
      const { cursor, rows } = picture;
      if (rows[0]!.some(({ x }) => x < 0)) zone.sub({ columns: FADED }).style(dim);
      if (rows[0]!.some(({ x }) => x >= zone.columns)) zone.sub({ x: zone.columns - FADED }).style(dim);
      return cursor;
    },
  };
}
