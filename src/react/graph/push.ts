import type { Edge } from "./derived.js";
import { time } from "./time.js";

/** Hands an occurrence to the links from `edge` on, and theirs to theirs. Joins are due, and will pull it. */
export const push = (edge: Edge | undefined, value: unknown): void => {
  const { now } = time;
  while (edge !== undefined) {
    const { link } = edge;
    if (link !== undefined && link.closed === false) {
      if (link.evaluatedAt !== now) link.evaluate(value);
      // After the last output there is nothing to come back for, so a chain takes no recursion.
      if (link.occurredAt === now && edge.next === undefined && link.end === undefined) {
        value = link.value;
        edge = link.firstOutput;
        continue;
      }
      if (link.occurredAt === now) push(link.firstOutput, link.value);
      if (link.end !== undefined) link.pushEnd();
    }
    edge = edge.next;
  }
};
