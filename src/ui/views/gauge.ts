// Views of progress.
import { checkOptions, misuse } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { isAscii } from "../../text/internal.js";
import { tick } from "../drawing.js";
import { ellipsis } from "../marks.js";
import { sized } from "../size.js";
import { read, type Data, type View } from "../view.js";

/** What `Ui.gauge` takes. */
export interface GaugeOptions {
  /** What follows the bar. By default the percentage, which is 100 only when all is done. */
  readonly label?: Data<Term.Styled> | undefined;
  /** By default green. */
  readonly color?: Data<Term.Color> | undefined;
}

/**
 * A bar on one row, filled to `share`, from 0 to 1. It is empty only at 0, and full only at 1, and reads without colour too.
 * `NaN`, as of 0 in 0, counts as 0.
 */
export function gauge(share: Data<number>, options: GaugeOptions = {}): View {
  checkOptions("Ui.gauge", options);
  return sized({ rows: () => 1 }, (zone: Term.Zone) => {
    const value = read(share);
    if (typeof value !== "number") throw misuse("Ui.gauge", "a number from 0 to 1", value);
    const part = Math.min(Math.max(value || 0, 0), 1);
    // The allowance is for 0.29 * 100, which is a hair under 29.
    const of = (whole: number): number => Math.floor(part * whole + 1e-9);
    const label = read(options.label) ?? `${of(100)}%`.padStart(4);
    const labelWidth = Term.width(label);
    const width = Math.max(zone.columns - (labelWidth && labelWidth + 1), 0);
    const [full, empty] = isAscii() ? "#." : "■·";
    const filled = part > 0 && width > 1 ? Math.max(of(width), 1) : of(width);
    const bar = [Term.fg(read(options.color) ?? "green"), full!.repeat(filled)];
    const rest = [Term.fg("gray"), empty!.repeat(width - filled)];
    zone.text(0, 0, [bar, rest, width > 0 && labelWidth > 0 && " ", label], { ellipsis: ellipsis() });
  });
}

const TURN = 100;

/** One cell that turns for as long as it is on screen. */
export function spinner(): View {
  return sized({ rows: () => 1, columns: () => 1 }, (zone: Term.Zone) => {
    const phases = isAscii() ? "|/-\\" : "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
    zone.text(0, 0, [Term.fg("cyan"), phases[tick(TURN) % phases.length]]);
  });
}
