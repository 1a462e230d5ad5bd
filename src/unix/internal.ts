// What the other layers of this package may use besides the public entry. Users cannot import it.
export { flushNow } from "./io/output.js";
export { writeNow } from "./io/urgent.js";
export { countHandlers } from "./loop/signals.js";
export { isatty, makeRaw, terminalSize } from "./sys/terminal.js";
