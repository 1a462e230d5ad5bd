// What views say about themselves while a layer is drawn: where input goes, where the cursor is, and when to draw again.
import { Clock, Lwt } from "../lwt/index.js";
import { misuse } from "../lwt/internal.js";
import type { Term } from "../text/index.js";

/** A view that can have the focus. */
export interface Target {
  readonly onKey?: ((key: Term.Keystroke | Term.Paste) => boolean) | undefined;
  readonly onMouse?: ((mouse: Term.Mouse) => boolean) | undefined;
  /** Of the targets that are drawn, the one that asked last has the focus. 0 if it never has. */
  askedAt: number;
}

/** For each name of a key (see `Ui.keys`), what to do. A handler may give a thread, which ends with its layer. */
export type Bindings = Readonly<Record<string, (key: Term.Keystroke | Term.Paste) => unknown>>;

/** The bindings of one `Ui.keys`, as drawn. */
export interface Keymap {
  /** The handler for a key's name. With `orTwin`, also one for another key that terminals send alike. */
  readonly find: (name: string, orTwin: boolean) => Bindings[string] | undefined;
  readonly outer: Keymap | undefined;
  hasTarget: boolean;
}

export interface Placed {
  readonly target: Target;
  readonly zone: Term.Zone;
  readonly keymap: Keymap | undefined;
}

export type Axis = "rows" | "columns";

/** How many rows there are. */
export interface Bounds {
  /** The most that a view gets for filling whatever it has. */
  readonly window: number;
  /** The most that the frame can have. */
  readonly most: number;
}

/** A drawing that only finds out how far a view reaches along an axis, in a zone that ends at `end`. */
export interface Trial {
  readonly axis: Axis;
  readonly end: number;
  reach: number;
}

export class Drawing {
  /** The target that is drawn as having the focus. */
  readonly focus: Target | undefined;
  readonly bounds: Bounds;
  readonly trial: Trial | undefined;
  /** In the order they were drawn. */
  readonly placed: Placed[] = [];
  /** What takes a click, but not the focus. */
  readonly buttons: { readonly zone: Term.Zone; readonly press: () => void }[] = [];
  /** The inner before the outer. */
  readonly keymaps: Keymap[] = [];
  /** The innermost that is being drawn. */
  keymap: Keymap | undefined = undefined;
  /** Turns the innermost tabs that are being drawn. */
  turnTabs: ((by: number) => void) | undefined = undefined;
  /** Whether the zone that is being drawn in was made as large as its views need. */
  isFitted: Readonly<Record<Axis, boolean>> = { rows: false, columns: false };
  cursor: Term.Point | undefined = undefined;
  /** Where the selection is. */
  rest: Term.Point | undefined = undefined;
  /** When it goes out of date by itself. */
  staleAt = Infinity;

  constructor(focus: Target | undefined, bounds: Bounds, trial?: Trial) {
    this.focus = focus;
    this.bounds = bounds;
    this.trial = trial;
  }

  /** Notes where a view that can have the focus is drawn. Its keys go to `keymap` first. */
  place(target: Target, zone: Term.Zone, keymap = this.keymap): void {
    this.placed.push({ target, zone, keymap });
    for (let outer = this.keymap; outer; outer = outer.outer) outer.hasTarget = true;
  }

  run(draw: () => void): this {
    const outer = present;
    // oxlint-disable-next-line typescript/no-this-alias -- views find it here
    present = this;
    try {
      draw();
    } finally {
      present = outer;
    }
    return this;
  }
}

let present: Drawing | undefined;

/** A view that is called by hand, outside any screen, draws as one without the focus. */
export function drawing(): Drawing {
  return present ?? new Drawing(undefined, { window: Infinity, most: Infinity });
}

/** In a view: shows the terminal's cursor at this cell of `zone`. */
export function cursor(zone: Term.Zone, x: number, y: number): void {
  if (!Number.isFinite(x) || !Number.isFinite(y))
    throw misuse("Ui.cursor", "a cell's x and y", Number.isFinite(x) ? y : x);
  drawing().cursor = { x: zone.x + Math.round(x), y: zone.y + Math.round(y) };
}

/** In a view: a count that goes up every `ms`, and has the screen drawn again when it does. It keeps no process alive. */
export function tick(ms: number): number {
  if (!(ms > 0 && Number.isFinite(ms)))
    throw new Lwt.InvalidArgument(`Ui.tick: expected milliseconds above 0, got ${ms}`);
  const count = Math.floor(Clock.now() / ms);
  const frame = drawing();
  frame.staleAt = Math.min(frame.staleAt, (count + 1) * ms);
  return count;
}
