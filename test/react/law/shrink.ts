// Makes a failing program as small as it will go.
import { tidy, type Action, type Program } from "./program.js";

function* simplerBodies(actions: Action[]): Generator<Action[]> {
  for (const [i, action] of actions.entries()) {
    yield actions.toSpliced(i, 1);
    if (action.do !== "step") continue;
    yield actions.toSpliced(i, 1, ...action.actions);
    for (const inner of simplerBodies(action.actions)) yield actions.with(i, { ...action, actions: inner });
  }
}

/** The programs that lack the operation at `i`, or a part of it. */
function* simpler(program: Program, i: number): Generator<Program> {
  const operation = program[i]!;
  const rest = program.toSpliced(i, 1);
  yield rest;
  if (operation.op === "let") {
    // Its users take one of its inputs instead.
    const isFlushed = JSON.stringify(rest).includes(`"flush","node":"${operation.name}"`);
    for (const input of operation.inputs.filter((name) => name[0] === operation.name[0] && !isFlushed))
      yield JSON.parse(JSON.stringify(rest).replaceAll(`"${operation.name}"`, `"${input}"`));
  }
  if ("actions" in operation)
    for (const actions of simplerBodies(operation.actions)) yield program.with(i, { ...operation, actions });
}

export function shrink(program: Program, fails: (program: Program) => boolean): Program {
  for (let before; program !== before;) {
    before = program;
    for (let i = program.length - 1; i >= 0; i = Math.min(i, program.length) - 1)
      program = [...simpler(program, i)].map(tidy).find(fails) ?? program;
  }
  return program;
}
