import { Lwt } from "lwt-ts";
import { expect, test } from "vitest";
import { raise } from "../support/threads.js";

const id = Lwt.newKey<string>();

test("callbacks and generators see the value that they were made under, whoever wakes them", () => {
  const [gate, open] = Lwt.wait();
  const seen: unknown[] = [];
  const log = () => seen.push(Lwt.get(id));
  void Lwt.withValue(id, "map", () => Lwt.map(log, gate));
  Lwt.withValue(id, "observer", () => Lwt.onSuccess(gate, log));
  void Lwt.withValue(id, "generator", () =>
    Lwt.gen(function* () {
      yield* gate;
      log();
    }),
  );
  Lwt.onSuccess(gate, log);
  Lwt.withValue(id, "waker", () => {
    Lwt.wakeup(open);
    log();
  });
  expect(seen).toEqual(["map", "observer", "generator", undefined, "waker"]);
});

test("values nest, keys are independent, and a throw restores the outer value", () => {
  const level = Lwt.newKey<number>();
  Lwt.withValue(id, "outer", () => {
    expect(Lwt.withValue(level, 1, () => [Lwt.get(id), Lwt.get(level)])).toEqual(["outer", 1]);
    expect(Lwt.withValue(id, undefined, () => Lwt.get(id))).toBeUndefined();
    expect(() => Lwt.withValue(id, "inner", raise)).toThrow("boom");
    expect(Lwt.get(id)).toBe("outer");
  });
});

test("the value survives a recursion too deep to run in place", async () => {
  const loop = (n) => (n === 0 ? Lwt.return(Lwt.get(id)) : Lwt.bind(Lwt.return(n - 1), loop));
  expect(await Lwt.withValue(id, "deep", () => loop(1000))).toBe("deep");
});
