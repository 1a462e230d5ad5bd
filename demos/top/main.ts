#!/usr/bin/env node
/*
 * A system monitor.
 *
 *   /proc --threads--> samples (events) --S.fold--+
 *   terminal --------> keys (event) ------S.fold--+--> scene (signal) --S.limit--> showFrames (S.notify_p)
 *   terminal --------> size (signal) -------------+
 */
import { hostname } from "node:os";
import { isatty } from "node:tty";
import { computed } from "@preact/signals-core";
import { Lwt, type Thread } from "lwt-ts";
import { E, S, scope } from "lwt-ts/react";
import { Term } from "lwt-ts/text";
import { Io } from "lwt-ts/unix";
import { parseFlags, runCommand, usageError, UserError } from "../common/cli.js";
import { showFrames } from "../common/frames.js";
import { addCensus, addCounters, applyKey, sortRows, startMachine, type Controls } from "./model.js";
import { censusTaker, readCounters, type Census, type Counters } from "./proc.js";
import { view, type Scene } from "./view.js";

const HELP = `Usage: lwt-top [--fps N] [--frames N]

A live system monitor. Piped, it prints plain frames.

  --fps N      draw at most N frames a second, from 0.1 to 240 (default 5)
  --frames N   draw N frames, then exit
  --help       show this text

Keys
  c m t p n    sort by CPU, memory, time, pid or name; again to reverse
  space        pause and resume
  + -          raise and lower the frame rate
  q, Ctrl-C    quit`;

// Milliseconds between samples. At a high frame rate the counters are read more often: twice a frame.
const COUNTERS_EVERY = 100;
const CENSUS_EVERY = 1000;
/** A rate takes two samples, so the first frame waits this long for the second. */
const WARM_UP = 200;

function* monitor(fps: number, frameLimit: number): Lwt.Steps<void> {
  const takeCensus = yield* censusTaker();
  const [firstCounters, firstCensus] = yield* Lwt.all([readCounters(), takeCensus()]);
  yield* Lwt.sleep(WARM_UP);
  const [nextCounters, nextCensus] = yield* Lwt.all([readCounters(), takeCensus()]);

  // Events: what happens.
  const [counters, sendCounters] = E.create<Counters>();
  const [censuses, sendCensus] = E.create<Census>();
  const [keys, sendKey] = E.create<Term.Key>();

  // Signals: what is so.
  const machine = S.fold(addCounters, addCounters(startMachine(firstCounters), nextCounters), counters);
  const table = S.fold(addCensus, addCensus(firstCensus, nextCensus), censuses);
  const controls = S.fold(applyKey, { sort: "cpu", reversed: false, paused: false, fps } as Controls, keys);
  const rows = S.l2(sortRows, table, controls);
  const host = hostname();
  const state = computed(() => ({ machine: machine.value, table: table.value, controls: controls.value }));
  const updates = S.fold((count) => count + 1, 1, S.changes(state));
  // Behind a shut gate, neither this nor the sorting above it is computed.
  const scene = computed((): Scene => ({
    ...state.value,
    host,
    size: Term.size.value,
    rows: rows.value,
    updates: updates.value,
  }));

  // The next frame waits for its time and for the reader, so a stalled pipe piles nothing up.
  const gate = (): Thread<void> => Lwt.bind(Lwt.sleep(1000 / controls.value.fps), () => Io.flush(Io.stdout));
  // Left running, its gate would keep the process alive after the last frame.
  using calm = scope(() => S.limit(gate, scene));

  const sample = Lwt.fn(function* <T>(every: () => number, read: () => Thread<T>, send: (sample: T) => void) {
    for (;;) {
      yield* Lwt.sleep(every());
      while (controls.value.paused) yield* E.next(keys);
      send(yield* read());
    }
  });

  const readKeys = Lwt.fn(function* () {
    for (;;) {
      const key = yield* E.next(Term.keys);
      if (key.name === "q" || key.name === "ctrl+c") return;
      if (key.name === "ctrl+z") Term.suspend();
      else sendKey(key);
    }
  });

  // Raw mode comes before the first frame, which invites keys.
  const keyboard = isatty(0) && isatty(1) ? [readKeys()] : [];
  const drawn = showFrames(
    calm.value,
    (screen, next, frame) => screen.render(view(next, frame)),
    (frame) => frame === frameLimit,
  );

  // Whichever of these ends first cancels the rest.
  yield* Lwt.pick([
    drawn,
    sample(() => Math.min(COUNTERS_EVERY, 500 / controls.value.fps), readCounters, sendCounters),
    sample(() => CENSUS_EVERY, takeCensus, sendCensus),
    ...keyboard,
  ]);
}

void runCommand("lwt-top", () => {
  const [flags, operands] = parseFlags({ fps: { min: 0.1, max: 240 }, frames: { min: 1, max: Infinity, whole: true } });
  if (flags.help) return Io.printl(HELP);
  if (operands.length > 0) throw usageError(`unexpected argument ${JSON.stringify(operands[0])}`);
  if (process.platform !== "linux") throw new UserError("it reads /proc, so it runs on Linux only");
  return Lwt.gen(() => monitor(flags.fps ?? 5, flags.frames ?? Infinity));
});
