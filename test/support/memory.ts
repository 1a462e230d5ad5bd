/** Collects garbage and runs finalizers, enough times for one release to lead to the next. */
export async function collect(rounds = 5) {
  for (let round = 0; round < rounds; round++) {
    await new Promise((resolve) => setTimeout(resolve, 0));
    globalThis.gc!();
  }
}

function heapUsed() {
  globalThis.gc!();
  return process.memoryUsage().heapUsed;
}

/** The bytes that each of `count` calls of `round` leaves on the heap. A leak of one small object is 16 or more. */
export function bytesLeftPerRound(count, round) {
  for (let i = 0; i < 1000; i++) round(i);
  const before = heapUsed();
  for (let i = 0; i < count; i++) round(i);
  return (heapUsed() - before) / count;
}
