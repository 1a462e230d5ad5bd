import { readFileSync } from "node:fs";
import { expect } from "vitest";

/** The arithmetic that the recording used to make values depend on their inputs. */
export const mix = (a, b) => (a * 3 + b) % 7;

type Note = (key: string, value: unknown) => void;

/** Runs each scenario of `file` on a fresh `machine`, whose result performs one operation. */
export function replayAll(file: string, machine: (note: Note) => (operation) => void) {
  const lines = readFileSync(new URL(file, import.meta.url), "utf8")
    .trimEnd()
    .split("\n");
  expect(lines).toHaveLength(800);
  lines.forEach((line, index) => {
    const { ops, trace } = JSON.parse(line);
    const notes: [string, unknown][] = [];
    const perform = machine((key, value) => notes.push([key, value]));
    const ours = ops.map((operation) => {
      perform(operation);
      const sorted = notes.splice(0).sort(([a], [b]) => Number(a > b) - Number(a < b));
      return sorted.map((note) => note.join("=")).join(" ");
    });
    expect(ours, `line ${index + 1} of ${file}`).toEqual(trace);
  });
}
