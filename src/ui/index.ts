/**
 * Live terminal UIs: a view is a function, and a dialog is a thread. For Node on Unix.
 * @module lwt-ts/ui
 */
/**
 * Views, and the functions that run and test them. Wherever a view takes data, it takes a value, a signal, or a
 * function that reads signals. What does not fit is marked by an ellipsis or a scroll bar.
 *
 * Lists, tables, pagers, tabs and inputs have a state, so make them once, and not inside a view. One view has the
 * focus: the first that can, or the one that Tab, a click or its `focus()` chose. A key goes to that view, then up
 * through each `Ui.keys` around it, and then to any `Ui.keys` that has nothing focusable inside.
 */
export * as Ui from "./ui.js";
