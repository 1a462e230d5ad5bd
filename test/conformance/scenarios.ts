import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { play, type Player } from "./players/play.js";

export type { Player };

/** Runs each scenario on a machine of its own. The arguments after `player` are those of `scenariosOf`. */
export function replay(file: string, player: Player, part = 0, parts = 1) {
  for (const { line, ops, trace } of scenariosOf(file, part, parts))
    expect(play(player, ops), `line ${line} of ${file}`).toEqual(trace);
}

/** Deals the scenarios of `file` out like cards, into `parts` hands, and gives the hand numbered `part`, from 0. */
export function scenariosOf(file: string, part = 0, parts = 1): { line: number; ops: unknown[]; trace: string[] }[] {
  const lines = readFileSync(new URL(file, import.meta.url), "utf8")
    .trimEnd()
    .split("\n");
  expect(lines).toHaveLength(800);
  return lines.flatMap((text, index) =>
    index % parts === part % parts ? { line: index + 1, ...JSON.parse(text) } : [],
  );
}
