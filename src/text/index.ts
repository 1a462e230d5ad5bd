/**
 * Text mode: styles, keys and drawing in a terminal. For Node on Unix.
 * @module lwt-ts/text
 */
export * as Term from "./term.js";
