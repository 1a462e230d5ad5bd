// What the tools of this package may use besides the public entry. Users cannot import it.
export { divide } from "./draw/layout.js";
export { usedColumns, usedRows, wantedRows } from "./draw/used.js";
export { MOST_CELLS } from "./draw/zone.js";
export { field } from "./edit/field.js";
export { namesOfKey, parseKeyName } from "./keys/names.js";
export { textOf } from "./style/styled.js";
export { pauseKeys } from "./tty/keyboard.js";
export { isReading, makeWay } from "./edit/console.js";
export { die, isHandled, makeChange, withoutHandler } from "./tty/changes.js";
export { intercept, interceptTerminal, type Written } from "./tty/intercept.js";
export { askRow } from "./tty/position.js";
export { isDrawing } from "./tty/print.js";
export { holdRawMode, isScreen, noteSettings } from "./tty/raw.js";
export { openRenderer, rendererFor, send, type Placing } from "./tty/renderer.js";
export { measureOutput } from "./tty/size.js";
export { isAscii } from "./unicode/locale.js";
