// Who gets a key or a click.
import { signal } from "@preact/signals-core";
import { checkFunction, checkOptions } from "../lwt/internal.js";
import type { Term } from "../text/index.js";
import { namesOfKey } from "../text/internal.js";
import { Drawing, drawing, type Bindings, type Keymap, type Target } from "./drawing.js";
import { sizedAs } from "./size.js";
import { checkView, draw, type View } from "./view.js";

/** A view that can have the focus. */
export interface Focusable extends View {
  /** Gives it the focus: now if it is on screen, and otherwise when it is. */
  focus(): void;
}

/** Each says whether it has taken the input. */
export interface Handlers {
  /** Gets the keys while the view has the focus. One that it does not take goes on to `Ui.keys`. */
  readonly onKey?: ((key: Term.Keystroke | Term.Paste) => boolean) | undefined;
  /** Gets the mouse while it is over the view, with (0, 0) at the view's top left. */
  readonly onMouse?: ((mouse: Term.Mouse) => boolean) | undefined;
}

/** How often the focus has been asked for. */
const requests = signal(1);

function askForFocus(target: Target): void {
  target.askedAt = requests.peek() + 1;
  requests.value = target.askedAt;
}

/**
 * A view of your own that takes input. It gets the focus by Tab, by a click, by `focus()`, or for being the first.
 *
 *     Ui.focusable((zone, isFocused) => zone.text(0, 0, [isFocused && Term.inverse, count.value]), {
 *       onKey: ({ name }) => name === "up" && (setCount(count.value + 1), true),
 *     });
 */
export function focusable(paint: (zone: Term.Zone, isFocused: boolean) => void, handlers: Handlers = {}): Focusable {
  checkView("Ui.focusable", paint as View);
  checkOptions("Ui.focusable", handlers);
  const { onKey, onMouse } = handlers;
  for (const [name, handler] of Object.entries({ onKey, onMouse }))
    if (handler !== undefined) checkFunction(`Ui.focusable (${name})`, handler);
  const target: Target = { onKey, onMouse, askedAt: 0 };
  const view: View = (zone) => {
    const frame = drawing();
    frame.place(target, zone);
    draw((inside) => paint(inside, frame.focus === target), zone);
  };
  return Object.assign(view, { focus: () => askForFocus(target) });
}

/**
 * Draws `view`, and handles the keys that bubble up to it from the focus. If nothing in `view` can have the focus, it gets
 * those that no one else has taken. A handler that throws or fails, fails the UI.
 *
 *     Ui.keys({ q: () => done(), "ctrl+r": reload }, view)
 *
 * A name is a character (`"q"`, `"Q"`, `"?"`), `"paste"`, or one of `space`, `enter`, `tab`, `backspace`, `escape`, `up`,
 * `down`, `left`, `right`, `home`, `end`, `pageup`, `pagedown`, `insert`, `delete` and `f1` to `f20`, after any of `ctrl+`,
 * `alt+` and `shift+`. Other common spellings work too: `"esc"`, `"return"`, `"pgup"`, `"ArrowUp"`, `"C-s"`, `"Ctrl+S"`,
 * `"meta+x"`, `" "`. A name that no key has throws. Terminals send Ctrl-I as Tab, Ctrl-M as Enter and Ctrl-[ as Escape.
 */
export function keys(bindings: Bindings, view: View): View {
  checkOptions("Ui.keys", bindings);
  const spellings = Object.entries(bindings).map(([spelling, handler]) => {
    checkFunction(`Ui.keys (${spelling})`, handler);
    return { spelling, names: namesOfKey("Ui.keys", spelling) };
  });
  const find: Keymap["find"] = (name, orTwin) => {
    if (Object.hasOwn(bindings, name)) return bindings[name];
    const found = spellings.find(({ names }) => (orTwin ? names.includes(name) : names[0] === name));
    return found && bindings[found.spelling];
  };
  checkView("Ui.keys", view);
  return sizedAs(view, (zone) => {
    const frame = drawing();
    const keymap: Keymap = { find, outer: frame.keymap, hasTarget: false };
    frame.keymap = keymap;
    draw(view, zone);
    frame.keymap = keymap.outer;
    frame.keymaps.push(keymap);
  });
}

/**
 * Draws `view`, whose content changes, so that the focus stays inside it: that passes from a view that has gone to one that is
 * there. Where there is none, `view` itself can have it.
 */
export function keepingFocus(view: View): View {
  const own: Target = { askedAt: 0 };
  const inside = new WeakSet<Target>();
  return (zone) => {
    const frame = drawing();
    const { placed, keymaps, focus } = frame;
    const [firstPlaced, firstKeymap] = [placed.length, keymaps.length];
    draw(view, zone);
    if (frame.trial) return;
    if (placed.length === firstPlaced) frame.place(own, zone, keymaps[firstKeymap]);
    const targets = placed.slice(firstPlaced).map(({ target }) => target);
    if (focus && inside.has(focus) && !targets.includes(focus)) {
      const heir = targets.reduce((best, target) => (target.askedAt > best.askedAt ? target : best));
      heir.askedAt = Math.max(heir.askedAt, focus.askedAt);
    }
    for (const target of targets) inside.add(target);
  };
}

/** Whether the focus is in `view`, found by drawing that in no room. */
export function hasFocusIn(view: View, zone: Term.Zone): boolean {
  const { focus, bounds } = drawing();
  const { placed } = new Drawing(focus, bounds).run(() => draw(view, zone.sub({ rows: 0 })));
  return placed.some(({ target }) => target === focus);
}

/** In a view: has a click on `zone` call `press`, and leave the focus where it is. */
export function onClick(zone: Term.Zone, press: () => void): void {
  drawing().buttons.push({ zone, press });
}

/** Which of the targets in `frame` should have the focus. Whoever asks then follows the requests. */
export function rightfulFocus({ placed }: Drawing): Target | undefined {
  let best = requests.value > 0 ? placed[0]?.target : undefined;
  for (const { target } of placed) if (target.askedAt > best!.askedAt) best = target;
  // One that has it for being the first keeps it when another appears above it.
  if (best) best.askedAt ||= 1;
  return best;
}

function point({ placed, buttons }: Drawing, mouse: Term.Mouse): boolean {
  const isUnder = ({ zone }: { zone: Term.Zone }): boolean =>
    mouse.x >= zone.x && mouse.x < zone.x + zone.columns && mouse.y >= zone.y && mouse.y < zone.y + zone.rows;
  const button = mouse.action === "press" && mouse.button === "left" && buttons.findLast(isUnder);
  if (button) return (button.press(), true);
  const under = placed.filter(isUnder).reverse();
  if (under[0] && mouse.action === "press") askForFocus(under[0].target);
  return under.some(({ target, zone }) => target.onMouse?.({ ...mouse, x: mouse.x - zone.x, y: mouse.y - zone.y }));
}

/** Hands `key` to the views of `frame`, and says whether one took it. `start` runs a handler of `Ui.keys`. */
export function dispatch(frame: Drawing, key: Term.Key, start: (handler: () => unknown) => void): boolean {
  if (key.kind === "mouse") return point(frame, key);
  const { placed, keymaps, focus } = frame;
  const index = placed.findIndex(({ target }) => target === focus);
  if (focus?.onKey?.(key)) return true;
  const route: Keymap[] = [];
  for (let keymap = placed[index]?.keymap; keymap; keymap = keymap.outer) route.push(keymap);
  route.push(...keymaps.filter(({ hasTarget }) => !hasTarget));
  const handlerFor = (orTwin: boolean): Bindings[string] | undefined =>
    route.map(({ find }) => find(key.name, orTwin)).find(Boolean);
  const isTab = placed.length > 0 && (key.name === "tab" || key.name === "shift+tab");
  const handler = handlerFor(false) ?? (isTab && placed.length > 1 ? undefined : handlerFor(true));
  if (handler) start(() => handler(key));
  else if (isTab) askForFocus(placed.at((index + (key.name === "tab" ? 1 : -1)) % placed.length)!.target);
  else return false;
  return true;
}
