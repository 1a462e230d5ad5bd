/**
 * Text mode: styles, keys and drawing in a terminal. For Node on Unix.
 * @module lwt-ts/text
 */
export * as Term from "./term.js";
export * as Text from "./text.js";
export * as ReadLine from "./read-line.js";
