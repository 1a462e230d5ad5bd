// Draws programs, asks OCaml for their traces, and keeps those whose trace is one to hold us to. scripts/record.mjs runs it.
import { Lwt } from "lwt-ts";
import { play, type Player } from "../players/play.js";
import { onSources } from "../players/react.js";
import { onThreads } from "../players/threads.js";
import { drawsFrom, times, type Draws } from "./draws.js";
import { modelOfLwt, type Order } from "./model.js";
import { drawReact } from "./react.js";
import { drawThreads } from "./threads.js";

// Random programs leave failed threads behind.
Lwt.setUnhandledFailures("quiet");

export interface Scenario {
  ops: unknown[];
  trace: string[];
}

/** Gives a line of output for each line of input, as oracle.ml does. */
type Oracle = (programs: string[]) => string[];

const gives = (player: Player, { ops, trace }: Scenario) => play(player, ops).join(";") === trace.join(";");
const toSexp = (form): string => (Array.isArray(form) ? `( ${form.map(toSexp).join(" ")} )` : `${form}`);

/** Why a scenario of threads must be dropped, if it must. */
export function objectionOfModel(scenario: Scenario, { shuffled }: Draws): string | undefined {
  const orders: Order[] = [(items) => items, (items) => items.toReversed(), shuffled, shuffled, shuffled];
  const models = orders.flatMap((order) => [modelOfLwt(order, false), modelOfLwt(order, true)]);
  const agreeing = models.filter((model) => gives((note) => onThreads(note, model as never), scenario));
  if (agreeing.length === models.length) return undefined;
  return agreeing.length > 0 ? "depends on the order of callbacks" : "the model never gives its trace";
}

export const kinds = {
  threads: { draw: drawThreads, objection: objectionOfModel, players: [onThreads] },
  react: { draw: drawReact, objection: () => undefined, players: Object.values(onSources) },
};

type Kind = keyof typeof kinds;

/** Gives `count` scenarios, and the number of programs that were dropped for each reason. */
export function record(kind: Kind, count: number, seed: number, oracle: Oracle) {
  const { draw, objection } = kinds[kind];
  const draws = drawsFrom(seed);
  const scenarios: Scenario[] = [];
  const dropped: Record<string, number> = {};
  for (let drawn = 0; scenarios.length < count;) {
    if (drawn > 100 + 10 * count) throw new Error(`Nearly every program is dropped: ${JSON.stringify(dropped)}`);
    const programs = times(count - scenarios.length, () => draw(draws));
    const answers = oracle(programs.map((ops) => ops.map(toSexp).join(" ")));
    drawn += programs.length;
    for (const [index, ops] of programs.entries()) {
      const scenario = { ops, trace: answers[index]!.split(";") };
      const skipped = /skip=(\w+)/.exec(answers[index]!);
      const reason = skipped ? `the oracle says "${skipped[1]}"` : objection(scenario, draws);
      if (reason) dropped[reason] = (dropped[reason] ?? 0) + 1;
      else scenarios.push(scenario);
    }
  }
  return { scenarios, dropped };
}

/** The lines, from 1, of the scenarios in which lwt-ts does not do what OCaml did. */
export function differingLines(kind: Kind, scenarios: Scenario[]): number[] {
  const conforms = (scenario: Scenario) => kinds[kind].players.every((player) => gives(player, scenario));
  return scenarios.flatMap((scenario, index) => (conforms(scenario) ? [] : index + 1));
}
