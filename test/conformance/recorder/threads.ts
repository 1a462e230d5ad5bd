// Draws a program of threads. players/threads.ts and oracle.ml say what each form means.
import { times, type Draws } from "./draws.js";

type Form = unknown[];

export function drawThreads({ below, oneOf, late, weighted }: Draws): Form[] {
  /** The threads that have a wakener. */
  const sources: number[] = [];
  let threads = 0;
  let marks = 0;

  const digit = () => below(9);
  const leaf = () =>
    weighted<Form>(
      [6, () => ["ref", below(threads)]],
      [3, () => [oneOf(["return", "fail", "put"]), digit()]],
      [3, () => [oneOf(["arg", "get", "take"])]],
    );

  function callback(depth: number): Form {
    const body = weighted<Form>(
      [9, () => expression(depth)],
      [9, () => [oneOf(["arg", "get"])]],
      [2, () => ["throw", digit()]],
    );
    return below(2) ? ["mark", marks++, body] : body;
  }

  function expression(depth: number): Form {
    if (depth === 0) return leaf();
    const part = () => expression(depth - 1);
    const then = () => callback(depth - 1);
    const combinators = ["join", "all", "choose", "pick", "pick", "nchoose", "npick"];
    return weighted<Form>(
      [4, () => [oneOf(["bind", "bind", "catch", "finalize"]), part(), then()]],
      [1, () => ["tryBind", part(), then(), then()]],
      [1, () => ["map", below(5), part()]],
      [1, () => [oneOf(["protected", "noCancel", "withLock"]), part()]],
      [1, () => ["withValue", 1 + digit(), part()]],
      [2, () => [oneOf(combinators), ...times(2 + below(2), part)]],
      [1, leaf],
    );
  }

  function source(): Form {
    sources.push(threads++);
    return [oneOf(["task", "task", "wait"])];
  }

  function definition(): Form {
    const body = expression(1 + below(3));
    threads++;
    return ["let", body];
  }

  const operation = () =>
    weighted<Form>(
      [1, definition],
      [1, source],
      [1, () => ["onCancel", below(threads)]],
      [2, () => ["cancel", late(threads)]],
      [4, () => ["wakeup", oneOf(sources), digit()]],
      [1, () => ["wakeupExn", oneOf(sources), digit()]],
    );

  return [...times(3 + below(4), source), ...times(1 + below(4), definition), ...times(5 + below(8), operation)];
}
