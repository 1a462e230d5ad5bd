import { Lwt, type Awaitable, type Thread } from "../lwt/index.js";
import { checkFunction, misuse, unit } from "../lwt/internal.js";
import { S } from "../react/index.js";
import { Term } from "../text/index.js";
import { parseKeyName } from "../text/internal.js";
import type { Frame } from "./picture.js";
import { cancelable } from "./run/promised.js";
import { Stage, type Screen } from "./stage.js";

/** A UI that runs with no terminal. Its functions need no `this`. Disposing it cancels `main`. */
export interface Test<T> extends Disposable {
  /** Presses a key, by the name that a terminal gives it (`"q"`, `"enter"`, `"ctrl+c"`), or gives any input that a terminal could. */
  readonly press: (key: string | Term.Key) => void;
  /** Presses the key of each character. */
  readonly type: (text: string) => void;
  /** Presses and releases the left button on a cell, counted from 0 at the top left. */
  readonly click: (x: number, y: number) => void;
  /** Gives the screen another size. It starts as 80 by 24, unless `Ui.test` was given one. */
  readonly resize: (size: Term.Size) => void;
  /** The text on screen now: a line for each row, without the spaces at its end. */
  readonly frame: () => string;
  /** What `Ui.run` would give. */
  readonly result: Thread<T>;
}

function keystroke(name: string): Term.Keystroke {
  const parsed = typeof name === "string" && parseKeyName(name);
  if (!parsed) throw misuse("Ui.test (press)", 'the name of a key, such as "q", "space" or "ctrl+up"', name);
  const { ctrl, alt, shift, key } = parsed;
  const text = ctrl || alt ? "" : key === "space" ? " " : Term.graphemes(key).length === 1 ? key : "";
  return { kind: "key", name, text, ctrl, alt, shift };
}

/**
 * Runs `main` as `Ui.run` does, on a screen of `size` that only `frame` shows. Nothing waits for a frame, so only the
 * program's own sleeps need `Clock.virtual`.
 *
 *     using ui = Ui.test(main, { columns: 40, rows: 10 });
 *     ui.press("down");
 *     expect(ui.frame()).toContain("second");
 */
export function test<T>(main: (screen: Screen) => Awaitable<T>, size: Term.Size = { columns: 80, rows: 24 }): Test<T> {
  checkFunction("Ui.test", main);
  const [sizes, setSize] = S.create(checkSize(size));
  let last: Frame | undefined;
  const stage = new Stage("Ui.test", cancelable(main), {
    inline: false,
    onFrame: undefined,
    endOfKeys: () => Lwt.task<void>()[0],
    lend: () => () => {},
    settle: () => unit,
    size: () => sizes.value,
    gate: () => Lwt.task()[0],
    show: (frame) => ((last = frame), unit),
  });
  const cancel = (): void => Lwt.cancel(stage.result);
  const press = (pressed: string | Term.Key): void => {
    const key = typeof pressed === "object" && pressed !== null ? pressed : keystroke(pressed);
    stage.flush();
    if (!stage.input(key) && key.name === "ctrl+c") cancel();
  };
  return {
    press,
    type: (text) =>
      Term.graphemes(text).forEach((key) => press({ " ": "space", "\n": "enter", "\t": "tab" }[key] ?? key)),
    click(x, y) {
      if (!Number.isInteger(x) || !Number.isInteger(y))
        throw misuse("Ui.test (click)", "a cell's x and y", Number.isInteger(x) ? y : x);
      for (const action of ["press", "release"] as const)
        press({ kind: "mouse", name: "mouse", action, button: "left", x, y, ctrl: false, alt: false, shift: false });
    },
    resize: (next) => setSize(checkSize(next)),
    frame: () => (stage.flush(), last?.zone.toString() ?? ""),
    result: stage.result,
    [Symbol.dispose]: cancel,
  };
}

function checkSize(size: Term.Size): Term.Size {
  const isCount = (cells: number): boolean => Number.isInteger(cells) && cells >= 0;
  if (!isCount(size?.columns) || !isCount(size.rows)) throw misuse("Ui.test", "a size: { columns, rows }", size);
  return size;
}
