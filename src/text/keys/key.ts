/** The modifier keys that were held. */
export interface Modifiers {
  readonly ctrl: boolean;
  readonly alt: boolean;
  readonly shift: boolean;
}

/** A key on the keyboard. */
export interface Keystroke extends Modifiers {
  readonly kind: "key";
  /**
   * The modifiers, in the order `ctrl+alt+shift+`, then the character or one of `space`, `enter`, `tab`, `backspace`,
   * `escape`, `up`, `down`, `left`, `right`, `home`, `end`, `pageup`, `pagedown`, `insert`, `delete`, and `f1` to `f20`.
   * A capital is just `"Q"`. A line feed is `"ctrl+j"`.
   */
  readonly name: string;
  /** What the key types; empty for one that types nothing. */
  readonly text: string;
}

/** Pasted text, with `"\n"` for its line ends. More than 2^20 characters come as several pastes. */
export interface Paste {
  readonly kind: "paste";
  readonly name: "paste";
  readonly text: string;
}

/** A report from the mouse, in cells from 0 at the top left of the screen. */
export interface Mouse extends Modifiers {
  readonly kind: "mouse";
  readonly name: "mouse";
  readonly action: "press" | "release" | "move" | "scroll";
  /** For a scroll, its direction. For a move, the button that is held, if any. */
  readonly button: "left" | "middle" | "right" | "up" | "down" | undefined;
  readonly x: number;
  readonly y: number;
}

/** Input from a terminal. Switch on `name`: `"q"`, `"ctrl+c"`, `"shift+up"`, `"paste"`, `"mouse"`. */
export type Key = Keystroke | Paste | Mouse;
