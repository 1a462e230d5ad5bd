import { Term } from "lwt-ts/text";

const RISING = " ▁▂▃▄▅▆▇█";

/** A box with a title, as all panels have. Gives its inside, less a margin. */
export function panel(zone: Term.Zone, title: string, note: Term.Styled = ""): Term.Zone {
  const heading = [[Term.reset, Term.bold, title], note === "" ? "" : [Term.reset, " ", note]];
  const inside = zone.box({ title: heading, border: "round", style: Term.fg("gray") });
  return inside.sub({ x: 1, columns: inside.columns - 2 });
}

/** Green, yellow or red, for a share from 0 to 1. */
export function heat(share: number): Term.Color {
  return share < 0.6 ? "green" : share < 0.85 ? "yellow" : "red";
}

/** A bar `columns` wide, filled to `share`. It reads without colour too. */
export function meter(share: number, columns: number, color: Term.Color): Term.Styled {
  const width = Math.max(columns, 0);
  const filled = Math.round(Math.min(Math.max(share, 0), 1) * width);
  return [Term.fg(color), "■".repeat(filled), Term.fg("gray"), "·".repeat(width - filled)];
}

/**
 * Fills `zone` with a column for each of the latest `values`, newest on the right. `top` is the full height. Without a
 * `floor`, zero is blank.
 */
export function chart(
  zone: Term.Zone,
  values: readonly number[],
  top: number,
  color: Term.Color,
  { floor = true } = {},
): void {
  const eighths = values
    .slice(Math.max(values.length - zone.columns, 0))
    .map((value) => Math.max(Math.round((value / top) * zone.rows * 8), floor || value > 0 ? 1 : 0));
  for (let row = 0; row < zone.rows; row++) {
    const line = eighths.map((height) => RISING[Math.min(Math.max(height - row * 8, 0), 8)]).join("");
    zone.text(zone.columns - eighths.length, zone.rows - 1 - row, [Term.fg(color), line]);
  }
}

/** A line of key hints, with a `status` at its right end. The last hints give way when there is no room. */
export function footer(zone: Term.Zone, hints: readonly [key: string, action: string][], status: Term.Styled): void {
  const room = zone.columns - Term.width(status) - 2;
  let x = 1;
  for (const [key, action] of hints) {
    const hint = [[Term.bold, Term.fg("cyan"), key], ` ${action}  `];
    if (x + Term.width(hint) > room + 1) break;
    x = zone.text(x, 0, hint);
  }
  zone.text(Math.max(room + 1, 0), 0, status);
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
