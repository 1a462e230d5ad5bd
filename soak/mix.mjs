// Runs all scenarios side by side, in laps. Between laps everything is at rest, and what is held must not have grown.
// A scenario is a generator that plays one round, asserts what it should, and releases all that it took.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { Lwt } from "lwt-ts";
import { Io, Process, Unix } from "lwt-ts/unix";
import { tally, together, totals } from "./chaos.mjs";
import { countHandles, expectHandles, isolateTemporaries, measureMemory } from "./gauges.mjs";
import { createRandom } from "./random.mjs";

const LAP_MS = 2000;
const MAX_ROUNDS_A_LAP = 1000;
const STUCK_MS = 60_000;

async function loadScenarios() {
  const folder = new URL("scenarios/", import.meta.url);
  const modules = await Promise.all(readdirSync(folder).map((file) => import(new URL(file, folder).href)));
  return modules.map(({ default: play, maxRounds = MAX_ROUNDS_A_LAP }) => ({ name: play.name, play, maxRounds }));
}

/** The loop opens descriptors of its own on first use, and keeps them. */
async function openLoop() {
  await Process.pread(["echo"]);
  await Io.withTempDir((directory) => Unix.stat(directory));
  await delay(10);
}

async function runLap(scenarios, seed, lap) {
  const end = performance.now() + LAP_MS;
  const playing = new Map();
  const repeat = Lwt.fn(function* (scenario) {
    for (let round = 1; round <= scenario.maxRounds && (round === 1 || performance.now() < end); round++) {
      const place = `${scenario.name}, lap ${lap}, round ${round}`;
      playing.set(scenario, place);
      try {
        yield* Lwt.gen(() => scenario.play(createRandom(seed, place)));
      } catch (cause) {
        throw new Error(`Failed in ${place}`, { cause });
      }
      tally("rounds");
      yield* Lwt.pause();
    }
    playing.delete(scenario);
  });
  const watchdog = Lwt.map(() => assert.fail(`Stuck in ${[...playing.values()].join("; ")}`), Lwt.sleep(STUCK_MS));
  await Lwt.pick([together(scenarios.map((scenario) => repeat(scenario))), watchdog]);
}

const describe = (figures, digits) =>
  Object.entries(figures)
    .map(([name, figure]) => `${name} ${figure.toLocaleString("en", { maximumFractionDigits: digits })}`)
    .join(", ");

/** Fails if the heap or the buffers grow by more than `slack` MiB after the first third, in which code is compiled. */
export async function runMix({ seed, laps, slack }) {
  const scenarios = await loadScenarios();
  console.log(`\nSide by side: ${scenarios.map(({ name }) => name).join(", ")}`);
  isolateTemporaries();
  await openLoop();
  const handles = countHandles();
  const samples = [];
  for (let lap = 1; lap <= laps; lap++) {
    await runLap(scenarios, seed, lap);
    await expectHandles(handles);
    samples.push(await measureMemory());
    if (lap % Math.ceil(laps / 10) > 0) continue;
    console.log(`  lap ${lap}: ${describe(countHandles(), 0)}; in MiB: ${describe(samples.at(-1), 2)}`);
  }
  console.log(`  in all: ${describe(Object.fromEntries(totals), 0)}`);
  for (const kind of ["heap", "buffers"]) {
    const growth = samples.at(-1)[kind] - samples[Math.floor(laps / 3)][kind];
    assert.ok(growth < slack, `The ${kind} grew by ${growth.toFixed(2)} MiB`);
  }
}
