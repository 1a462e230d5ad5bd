import { misuse } from "../lwt/internal.js";

export function checkString(who: string, text: string): void {
  if (typeof text !== "string") throw misuse(who, "a string", text);
}

/** A coordinate or a length. A negative one is fine: layouts subtract, and a small window must not crash them. */
export function checkCells(who: string, what: string, cells: number): void {
  if (!Number.isInteger(cells)) throw misuse(who, `${what} to be a whole number`, cells);
}

export function checkChoice(who: string, what: string, choice: string, choices: readonly string[]): void {
  if (!choices.includes(choice)) throw misuse(who, `${what} to be one of ${choices.join(", ")}`, choice);
}
