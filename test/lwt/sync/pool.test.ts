import { Lwt, Pool } from "lwt-ts";
import { expect, test } from "vitest";
import { boom, Canceled, captureReports, Fail, manual, raise, Return, turn } from "../../support/threads.js";

function numbers(size, options = {}) {
  let made = 0;
  const disposed: number[] = [];
  const dispose = (n) => Lwt.return(disposed.push(n));
  return { pool: Pool.create(size, () => Lwt.return(++made), { dispose, ...options }), disposed };
}
const next = (pool) => Lwt.state(Pool.use(pool, Lwt.return));

test("resources are made on demand, up to the size, and used again in order of asking", () => {
  const { pool } = numbers(2);
  const body = manual();
  [1, 2, 3, 4].forEach(() => Pool.use(pool, body));
  expect([body.inputs(), Pool.waitQueueLength(pool)]).toEqual([[1, 2], 2]);
  body.calls[1]!.finish();
  body.calls[0]!.fail(boom);
  expect(body.inputs()).toEqual([1, 2, 2, 1]);
});

test("a resource that does not validate is replaced, and one whose validation fails is disposed", () => {
  const { pool, disposed } = numbers(1, { validate: (n) => (n === 2 ? raise() : Lwt.return(false)) });
  expect([next(pool), next(pool), next(pool), next(pool)]).toEqual([Return(1), Return(2), Fail(boom), Return(3)]);
  expect(disposed).toEqual([1, 2]);
});

test("after a failed use, check decides whether the resource stays", () => {
  const { pool, disposed } = numbers(1, { check: (n) => Lwt.return(n === 2) });
  for (let i = 0; i < 2; i++) expect(Lwt.state(Pool.use(pool, () => raise()))).toEqual(Fail(boom));
  expect([next(pool), disposed]).toEqual([Return(2), [1]]);
});

test("a creation that fails or is canceled frees its place", () => {
  const make = manual();
  const pool = Pool.create(1, make);
  const uses = [1, 2, 3].map(() => Pool.use(pool, Lwt.return));
  make.calls[0]!.fail(boom);
  Lwt.cancel(uses[1]!);
  make.calls[2]!.finish("third");
  expect(uses.map(Lwt.state)).toEqual([Fail(boom), Canceled, Return("third")]);
});

test("a resource that arrives after its caller was canceled is kept for the next", async () => {
  let made = 0;
  const pool = Pool.create(1, async () => ++made);
  const body = manual();
  const first = Pool.use(pool, body);
  Lwt.cancel(first);
  expect(Lwt.state(first)).toEqual(Canceled);
  await turn();
  expect([next(pool), body.calls]).toEqual([Return(1), []]);
});

test("clearing disposes idle resources now, and busy ones when they come back", async () => {
  const { pool, disposed } = numbers(2);
  const body = manual();
  void Pool.use(pool, body);
  next(pool);
  await pool[Symbol.asyncDispose]();
  expect(disposed).toEqual([2]);
  body.calls[0]!.finish();
  expect([disposed, next(pool)]).toEqual([[2, 1], Return(3)]);
});

test("a failing dispose is reported, and the pool goes on", () => {
  using reports = captureReports();
  const { pool } = numbers(1, { validate: () => Lwt.return(false), dispose: () => raise() });
  expect([next(pool), next(pool), reports.errors]).toEqual([Return(1), Return(2), [boom]]);
});

test("a resource that is being cleared still counts toward the size", () => {
  const dispose = manual();
  const { pool } = numbers(1, { dispose });
  next(pool);
  void Pool.clear(pool);
  const use = Pool.use(pool, Lwt.return);
  expect(Lwt.isSleeping(use)).toBe(true);
  dispose.calls[0]!.finish();
  expect(Lwt.state(use)).toEqual(Return(2));
});
