// Counts the primes below a limit on every processor, while the main thread stays free to report progress.
import { Lwt } from "lwt-ts";
import { Io, Main, Preemptive } from "lwt-ts/unix";

const SLICES = 8;

/** Runs in a worker, so it uses nothing but its argument. */
function countPrimes({ from, to }: { from: number; to: number }): number {
  let count = 0;
  for (let number = Math.max(from, 2); number < to; number++) {
    let divisor = 2;
    while (divisor * divisor <= number && number % divisor !== 0) divisor++;
    if (divisor * divisor > number) count++;
  }
  return count;
}

const countSlice = Lwt.fn(function* (limit: number, slice: number) {
  const from = Math.floor((limit * slice) / SLICES);
  const to = Math.floor((limit * (slice + 1)) / SLICES);
  const count = yield* Preemptive.detach(countPrimes, { from, to });
  yield* Io.eprintl(`${from} to ${to}: ${count}`);
  return count;
});

function* main(limit: number): Lwt.Steps<number> {
  if (!Number.isSafeInteger(limit) || limit < 0) {
    yield* Io.eprintl("usage: parallel [LIMIT], a whole number");
    return 2;
  }
  const counts = yield* Lwt.all(Array.from({ length: SLICES }, (_, slice) => countSlice(limit, slice)));
  yield* Io.printl(`${counts.reduce((sum, count) => sum + count)} primes below ${limit}`);
  return 0;
}

process.exitCode = await Main.run(Lwt.gen(() => main(Number(process.argv[2] ?? 5_000_000))));
