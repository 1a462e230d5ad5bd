// Every random input of a test comes from a seed that is given here. The seeds are fixed, unless TEST_SEED replaces them.
import { createHash } from "node:crypto";
import { beforeEach } from "vitest";
import { randomFrom } from "./random.js";

/** The seed that the running test has asked for, or else the one that its file has. */
let latest: number | undefined;
let draws = 0;

/** The seed to use: `usual`, unless TEST_SEED gives another. If the test then fails, its error says how to replay it. */
export function seedOr(usual: number): number {
  return (latest = Number(process.env.TEST_SEED || usual));
}

/** Bytes with no pattern. Each call in a test gives others. */
export function randomBytes(length: number): Buffer {
  return createHash("shake128", { outputLength: length })
    .update(`${seedOr(1)} ${draws++}`)
    .digest();
}

/** For `using`, where the code under test draws from `Math.random`. */
export function seedMathRandom(): Disposable {
  const original = Math.random;
  const below = randomFrom(seedOr(1));
  Math.random = () => below(2 ** 32) / 2 ** 32;
  return { [Symbol.dispose]: () => void (Math.random = original) };
}

beforeEach(({ task, onTestFailed }) => {
  const ofFile = latest;
  let ofTest: number | undefined;
  draws = 0;
  onTestFailed(() => {
    if (ofTest === undefined) return;
    const replay = `TEST_SEED=${ofTest} npm run test:one -- ${task.file.name}`;
    for (const error of task.result?.errors ?? []) error.message += `\n\nTo replay: ${replay}`;
  });
  return () => void ([ofTest, latest] = [latest, ofFile]);
});
