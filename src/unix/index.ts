/**
 * System calls, buffered channels and the main loop, for Node on Unix.
 * @module lwt-ts/unix
 */
export * as Io from "./io.js";
export * as Main from "./main.js";
export * as Unix from "./unix.js";
export * as Engine from "./engine.js";
export * as Gc from "./gc.js";
export * as Glib from "./glib.js";
export * as Lib from "./lib.js";
export * as Log from "./log.js";
export * as Preemptive from "./preemptive.js";
export * as Process from "./process.js";
export * as Ssl from "./ssl.js";
