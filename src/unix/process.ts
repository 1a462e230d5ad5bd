export { shell, type Command, type Options, type Redirection } from "./process/command.js";
export { Failed, TimedOut } from "./process/errors.js";
export type { Process, ProcessFull, ProcessIn, ProcessNone, ProcessOut } from "./process/handle.js";
export * from "./process/open.js";
export * from "./process/run.js";
