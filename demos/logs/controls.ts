import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt, type Thread } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import { ReadLine, Term } from "lwt-ts/text";
import { stepRate } from "../common/rate.js";

export interface Settings {
  readonly fps: number;
  readonly paused: boolean;
  /** Whether keys go to the filter. */
  readonly editing: boolean;
}

export interface Controls {
  readonly settings: ReadonlySignal<Settings>;
  readonly filter: ReadLine.Headless;
  /** Obeys the keyboard, and returns when the user quits. */
  readonly readKeys: () => Thread<void>;
}

export function createControls(fps: number): Controls {
  const [settings, setSettings] = S.create<Settings>({ fps, paused: false, editing: false });
  const change = (changes: Partial<Settings>): void => setSettings({ ...settings.value, ...changes });
  // The filter applies as it is typed, so no key may end the editor or start a second line.
  const leave = (): void => change({ editing: false });
  const filter = ReadLine.Control.headless({
    prompt: [Term.bold, Term.fg("cyan"), "/"],
    bindings: { enter: leave, "ctrl+j": leave, "alt+enter": leave, "shift+enter": leave, "ctrl+d": "deleteChar" },
  });

  const readKeys = Lwt.fn(function* () {
    for (;;) {
      const key = yield* E.next(Term.keys);
      const { editing, paused, fps } = settings.value;
      if (key.name === "ctrl+c" || (key.name === "q" && !editing)) return;
      if (key.name === "ctrl+z") Term.suspend();
      else if (key.name === "escape") {
        filter.setText("");
        leave();
      } else if (editing) filter.input(key);
      else if (key.name === "/") change({ editing: true });
      else if (key.name === "space") change({ paused: !paused });
      else if (key.name === "+" || key.name === "=") change({ fps: stepRate(fps, 1) });
      else if (key.name === "-") change({ fps: stepRate(fps, -1) });
    }
  });
  return { settings, filter, readKeys };
}
