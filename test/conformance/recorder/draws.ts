import { randomFrom } from "../../support/random.js";

export type Draws = ReturnType<typeof drawsFrom>;

export const times = <T>(count: number, make: () => T): T[] => Array.from({ length: count }, make);

export function drawsFrom(seed: number) {
  const below = randomFrom(seed);
  const oneOf = <T>(items: T[]): T => items[below(items.length)]!;
  return {
    below,
    oneOf,
    /** Like `below`, but more often high: for indexes, more often one that was made lately. */
    late: (bound: number) => Math.max(below(bound), below(bound)),
    /** Calls one of the functions, each as often as its weight says. */
    weighted: <T>(...choices: [weight: number, make: () => T][]): T =>
      oneOf(choices.flatMap(([weight, make]) => times(weight, () => make)))(),
    shuffled: <T>(items: T[]): T[] => {
      const rest = [...items];
      return times(items.length, () => rest.splice(below(rest.length), 1)[0]!);
    },
  };
}
