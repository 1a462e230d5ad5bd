// What the other layers of this package may use besides the public entry. Users cannot import it.
export { checkPath, hasCode } from "./errors.js";
export { StandardWriter } from "./io/console.js";
export { terminalNumber } from "./io/identity.js";
export { InputChannel as ByteInput, lineLimit, nextLine } from "./io/input.js";
export { EndOfFile } from "./io/lines.js";
export { checkMode } from "./io/open.js";
export { checkChar, checkLines, eachLine, flushNow, formatAs, OutputChannel as ByteOutput } from "./io/output.js";
export { checkForShortage } from "./io/shortage.js";
export { exitQuietlyOn } from "./io/standard.js";
export { isTerminal, sizeOfTerminal } from "./io/terminal.js";
export { writeNow } from "./io/urgent.js";
export { realNextTick, realPause } from "./loop/real-time.js";
export { countHandlers } from "./loop/signals.js";
export { hasRescuer, onStuck } from "./main/drive.js";
export { armExit } from "./main/exit.js";
export { hasChildren } from "./process/child.js";
export { isatty, makeRaw, terminalSize } from "./sys/terminal.js";
