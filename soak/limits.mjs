// Each limit that the manual states is reached and then passed. The refusal must name its cause, and lose nothing.
import assert from "node:assert/strict";
import { Lwt, Stream } from "lwt-ts";
import { E, S, scope } from "lwt-ts/react";
import { Io, Main, Preemptive } from "lwt-ts/unix";
import { range } from "./chaos.mjs";

const MiB = 2 ** 20;
const TOO_DEEP = { name: "InvalidArgument", message: /^[ES]\.map: more than 1,?000 derived/ };
const ENDLESS = { message: /^Endless feedback/ };
const increment = (number) => number + 1;

/** Sets off an observer that sends `copies` occurrences for each that it gets. */
function feedBack(copies) {
  const [event, send] = E.create();
  const observer = E.notify(() => range(copies).forEach(() => send(0)), event);
  assert.throws(() => send(0), ENDLESS);
  observer.disable();
  const next = E.next(event);
  send(1);
  assert.deepEqual(Lwt.state(next), { kind: "Return", value: 1 });
}

const limits = {
  "1,000 signals in a row"() {
    const [source, set] = S.create(0);
    const last = range(1000).reduce((signal) => S.map(increment, signal), source);
    assert.throws(() => S.map(increment, last), TOO_DEEP);
    set(1);
    assert.equal(last.value, 1001);
  },

  "1,000 events in a row"() {
    const [source, send] = E.create();
    const last = range(1000).reduce((event) => E.map(increment, event), source);
    assert.throws(() => E.map(increment, last), TOO_DEEP);
    const next = E.next(last);
    send(1);
    assert.deepEqual(Lwt.state(next), { kind: "Return", value: 1001 });
  },

  "feedback through an event": () => feedBack(1),
  "feedback that doubles": () => feedBack(2),

  "feedback through a signal"() {
    const [signal, set] = S.create(0);
    const owner = scope(() => void S.notify((value) => value > 0 && set(value + 1), signal));
    assert.throws(() => set(1), ENDLESS);
    owner[Symbol.dispose]();
  },

  async "a line of 16 MiB"() {
    const input = Io.ofString(`${"a".repeat(16 * MiB)}\n${"b".repeat(16 * MiB + 1)}\n`);
    assert.equal((await Io.readLine(input)).length, 16 * MiB);
    await assert.rejects(Io.readLine(input).then(), Io.LineTooLong);
    assert.equal((await Io.readLine(input, { limit: 17 * MiB })).length, 16 * MiB + 1);
  },

  async "a line without end"() {
    const input = await Io.openFile("/dev/zero");
    await assert.rejects(Io.readLine(input).then(), { name: "LineTooLong", message: /Raise the limit/ });
    await Io.close(input);
  },

  async "the capacity of E.toStream"() {
    const [event, send] = E.create();
    const stream = E.toStream(event, { capacity: 1000 });
    for (const number of range(100_000)) send(number);
    assert.deepEqual(await Stream.nget(1000, stream), range(1000));
    await assert.rejects(Stream.next(stream).then(), { name: "Overflow", message: /more than 1000 behind/ });
  },

  async "the capacity of a bounded stream"() {
    const [stream, push, end] = Stream.createBounded(1000);
    const pushes = range(1001).map((number) => push(number));
    assert.equal(Lwt.state(pushes[999]).kind, "Return");
    assert.equal(Lwt.state(pushes[1000]).kind, "Sleep");
    end();
    await assert.rejects(pushes[1000].then(), Stream.Closed);
    assert.deepEqual(await Stream.toArray(stream), range(1000));
  },

  async "10,000 tasks waiting for a worker"() {
    Preemptive.setBounds([0, 1]);
    const tasks = range(1 + 10_000).map((number) => Preemptive.detach((value) => value, number));
    await assert.rejects(Preemptive.detach(() => 0, undefined).then(), Preemptive.QueueFull);
    for (const task of tasks.slice(100)) Lwt.cancel(task);
    assert.deepEqual(await Lwt.all(tasks.slice(0, 100)), range(100));
  },

  "a thread that nothing can wake"() {
    assert.throws(() => Main.runSync(Lwt.wait()[0]), Main.Deadlock);
  },
};

export async function runLimits() {
  console.log("\nRefusals");
  for (const [name, check] of Object.entries(limits)) {
    const start = performance.now();
    await check();
    console.log(`  ${name.padEnd(36)}${(performance.now() - start).toFixed(0).padStart(6)} ms`);
  }
}
