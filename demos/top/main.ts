#!/usr/bin/env node
/*
 * A system monitor.
 *
 *   sampler --a thread--> samples (event) --S.fold--> figures (signal) --> dashboard (view) --> Ui.run, at `fps`
 *      ^------------------- fps, isPaused (signals) <------- keys ----------'                     |
 *      '------------------- onFrame <-------------------------------------------------------------'
 */
import { hostname } from "node:os";
import { Lwt, type Thread } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import type { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { Io } from "lwt-ts/unix";
import { parseFlags, runCommand, usageError } from "../common/cli.js";
import { grouped } from "../common/format.js";
import { FRAME_FLAGS, stepRate } from "../common/rate.js";
import { keyLines, showPage, throughput } from "../common/views.js";
import { showDetails } from "./details.js";
import { frameCounter } from "./frames.js";
import { HELP, KEYS } from "./help.js";
import { addSample, startFigures, type Row } from "./model.js";
import type { Sample } from "./sample.js";
import { sampler } from "./sampler.js";
import { offerSignal } from "./signals.js";
import { dashboard } from "./view.js";

/** A rate takes two samples, so the first frame waits this many milliseconds for the second. */
const WARM_UP = 200;

const monitor = Lwt.fn(function* (firstFps: number, frameLimit: number) {
  // This comes before `Ui.run`, so that the terminal keeps what is typed until there is a view to take it.
  const takeSample = sampler();
  const first = startFigures(yield* takeSample());
  yield* Lwt.sleep(WARM_UP);
  const warm = addSample(first, yield* takeSample());

  const [samples, sendSample] = E.create<Sample>();
  const [fps, setFps] = S.create(firstFps);
  const [isPaused, setPaused] = S.create(false);
  const frames = frameCounter();

  const figures = S.fold(addSample, warm, samples);
  const machine = S.map((all) => all.machine, figures);
  const table = S.map((all) => all.table, figures);
  const sampleCount = S.fold((count) => count + 1, 1, samples);
  const censusCount = S.fold((count) => count + 1, 1, S.changes(table));
  // The footer counts the readings of the machine and of its processes, and the frames drawn.
  // The frame that is being drawn counts, but not the one that `Ui.run` adds as it ends, which repeats the last.
  const status = (): Term.Styled =>
    throughput(grouped(sampleCount.value + censusCount.value), grouped(Math.min(frames.count() + 1, frameLimit)));

  // A key is answered at once, at any rate, and the next refresh comes a whole interval later.
  // No sample is taken that no frame would show, so the cost falls with the rate, and is nothing while paused.
  const adjusted = S.changes(S.l2((rate, paused) => (paused ? 0 : rate), fps, isPaused));
  const keepSampling = Lwt.fn(function* () {
    for (;;) {
      while (isPaused.value) yield* E.next(adjusted);
      const isDue = yield* Lwt.pick([
        Lwt.map(() => true, Lwt.sleep(1000 / fps.value)),
        Lwt.map(() => false, E.next(adjusted)),
      ]);
      const sample = isDue && (yield* takeSample());
      if (!sample || isPaused.value) continue;
      // The next sleep starts with this sample's frame, so it ends as the gate opens. A stalled pipe holds it back too.
      const next = frames.count() + 1;
      sendSample(sample);
      yield* frames.reach(next);
    }
  });

  const isAlive = ({ pid, started }: Row): Thread<boolean> =>
    Lwt.map(({ census }) => census.processes.get(pid)?.started === started, takeSample());

  const show = (screen: Ui.Screen): Thread<void> =>
    screen.show((quit) =>
      dashboard(
        { host: hostname(), machine, table, isPaused, fps, status },
        {
          quit: () => quit(),
          togglePause: () => setPaused(!isPaused.value),
          changeRate: (direction) => setFps(stepRate(fps.value, direction)),
          signal: (target) => offerSignal({ screen, isAlive, quit: () => quit() }, target),
          open: (target) => showDetails(screen, table, target),
          help: () => showPage(screen, "Keys", keyLines(KEYS)),
        },
      ),
    );
  yield* Ui.run((screen) => Lwt.pick([show(screen), keepSampling(), frames.reach(frameLimit)]), {
    fps,
    onFrame: frames.onFrame,
    mouse: true,
  });
});

void runCommand("lwt-top", () => {
  const [flags, operands] = parseFlags(FRAME_FLAGS);
  if (flags.help) return Io.printl(HELP);
  if (operands.length > 0) throw usageError(`unexpected argument ${JSON.stringify(operands[0])}`);
  return monitor(flags.fps ?? 5, flags.frames ?? Infinity);
});
