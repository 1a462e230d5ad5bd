/**
 * System calls, buffered channels and the main loop, for Node on Unix.
 * @module lwt-ts/unix
 */
export * as Io from "./io.js";
export * as Main from "./main.js";
export * as Unix from "./unix.js";
