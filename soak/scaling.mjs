// Ten times the threads should take about ten times as long. Caches and the collector add to that, so only a ratio
// that is near the 100 of a quadratic algorithm fails.
import assert from "node:assert/strict";
import { List, Lwt, Mutex, Stream } from "lwt-ts";
import { E, scope } from "lwt-ts/react";
import { range } from "./chaos.mjs";

const SMALL = 100_000;
const LARGE = 1_000_000;
const QUADRATIC = 60;
const ATTEMPTS = 3;

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const one = () => 1;

/** Each gives the number of threads, items or calls that it saw through. */
const workloads = {
  sleeps: async (count) => sum(await Lwt.all(range(count).map((index) => Lwt.map(one, Lwt.sleep(index % 3))))),

  async "a join"(count) {
    const waits = range(count).map(() => Lwt.wait());
    const joined = Lwt.all(waits.map(([thread]) => thread));
    for (const [, wakener] of waits) Lwt.wakeup(wakener, 1);
    return sum(await joined);
  },

  async "a mutex queue"(count) {
    const mutex = Mutex.create();
    await Mutex.lock(mutex);
    const turns = range(count).map(() => Mutex.withLock(mutex, () => Lwt.return(1)));
    Mutex.unlock(mutex);
    return sum(await Lwt.all(turns));
  },

  cancellation(count) {
    const sleeps = range(count).map((index) => Lwt.sleep(600_000 + (index % 1000)));
    Lwt.cancel(Lwt.join(sleeps));
    return sleeps.filter((thread) => Lwt.state(thread).kind === "Fail").length;
  },

  "a bind chain"(count) {
    const [first, wakener] = Lwt.wait();
    const last = range(count).reduce((thread) => Lwt.bind(thread, (number) => Lwt.return(number + 1)), first);
    Lwt.wakeup(wakener, 0);
    return last;
  },

  async "stream items"(count) {
    const [stream, push, end] = Stream.create();
    const reads = range(count / 2).map(() => Stream.next(stream));
    for (let index = 0; index < count; index++) push(1);
    end();
    return sum(await Lwt.all(reads)) + sum(await Stream.toArray(Stream.map_s(Lwt.return, stream)));
  },

  "observers of an event"(count) {
    const [event, send] = E.create();
    let calls = 0;
    const owner = scope(() => {
      for (let index = 0; index < count; index++) E.notify(() => calls++, event);
    });
    send();
    owner[Symbol.dispose]();
    send();
    return calls;
  },

  "List.map_p": async (count) => sum(await List.map_p(() => Lwt.map(one, Lwt.pause()), range(count))),
};

/** In processor time, which other programs on the machine disturb less than they do the clock. */
async function measure(workload, count) {
  globalThis.gc();
  const start = process.cpuUsage();
  assert.equal(await workload(count), count);
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

export async function runScaling() {
  console.log("\nFrom 100,000 to 1,000,000, where 10x is linear and 100x quadratic");
  for (const [name, workload] of Object.entries(workloads)) {
    const trials = [];
    for (let trial = 0; trial < ATTEMPTS; trial++) trials.push(await measure(workload, SMALL));
    const small = trials.sort((a, b) => a - b)[ATTEMPTS >> 1];
    let large = Infinity;
    for (let trial = 0; trial < ATTEMPTS && large / small >= QUADRATIC; trial++) large = await measure(workload, LARGE);
    const [from, to] = [small, large].map((time) => time.toFixed(0).padStart(6));
    console.log(`  ${name.padEnd(24)}${from} ms${to} ms${(large / small).toFixed(1).padStart(7)}x`);
    assert.ok(large / small < QUADRATIC, `${name}: the time grows quadratically`);
  }
}
