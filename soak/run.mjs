// node --expose-gc soak/run.mjs [--short] [--seed N] [--times N]
//
//   --short    The form for CI: a fixed seed, fewer laps, and nothing that depends on the speed of the machine
//   --seed N   Repeats the random draws of an earlier run. How they interleave is still up to the machine
//   --times N  Mixes the scenarios for N times the usual 20 seconds
import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";
import { Lwt } from "lwt-ts";
import { runLimits } from "./limits.mjs";
import { runMix } from "./mix.mjs";
import { runScaling } from "./scaling.mjs";

function refuse(message) {
  console.error(`${message}\nUsage: node --expose-gc soak/run.mjs [--short] [--seed N] [--times N]`);
  process.exit(2);
}

function readOptions() {
  try {
    const options = { short: { type: "boolean" }, seed: { type: "string" }, times: { type: "string" } };
    return parseArgs({ options }).values;
  } catch (error) {
    return refuse(error.message);
  }
}

function wholeNumber(name, text, least) {
  if (!/^\d+$/.test(text) || Number(text) < least)
    refuse(`--${name} takes a whole number from ${least}, not "${text}"`);
  return Number(text);
}

const { short, ...options } = readOptions();
const seed = wholeNumber("seed", options.seed ?? (short ? 1 : randomInt(2 ** 31)), 0);
const times = wholeNumber("times", options.times ?? 1, 1);
if (!globalThis.gc) refuse("The heap cannot be measured without --expose-gc");

function fail(error) {
  console.error(error);
  console.error(`\nThe soak failed with --seed ${seed}`);
  process.exit(1);
}

console.log(`Seed ${seed}`);
Lwt.setAsyncExceptionHook((cause) => fail(new Error("A failure reached the hook", { cause })));
try {
  await runMix({ seed, laps: (short ? 4 : 10) * times, slack: short ? 32 : 3 });
  await runLimits();
  if (!short) await runScaling();
  console.log("\nThe soak passed");
} catch (error) {
  fail(error);
}
