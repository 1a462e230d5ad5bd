#!/usr/bin/env node
/*
 * A live dashboard of access logs: a flood of input, a calm screen.
 *
 *   lines (Stream) --> arrivals (event) --S.collect--> report --> views --Ui.run, at most `fps` a second--> terminal
 */
import { isatty } from "node:tty";
import { computed, type ReadonlySignal } from "@preact/signals-core";
import { Lwt, Stream, type Thread } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import { Ui } from "lwt-ts/ui";
import { Io, Unix } from "lwt-ts/unix";
import { parseFlags, runCommand, usageError, UserError } from "../common/cli.js";
import { toJson } from "../common/format.js";
import { FRAME_FLAGS } from "../common/rate.js";
import { keyText } from "../common/views.js";
import { createControls } from "./controls.js";
import { openInput, type Input } from "./input.js";
import { KEYS } from "./keys.js";
import type { Line } from "./lines.js";
import { toSnapshot, toSummary, type Report } from "./report.js";
import { Tally } from "./tally.js";
import { dashboard } from "./view.js";
import { serveDashboard } from "./web/server.js";

const HELP = `Usage: lwt-logs [--fps N] [--frames N] [FILE...]
       lwt-logs --web [--port N] [FILE...]
       lwt-logs --summary [FILE...]

A live dashboard of the access logs of web servers, proxies and CDNs, as text or
JSON. It follows each FILE from its beginning, through rotations, or reads
standard input. With no file and no pipe, it shows built-in demo traffic.

  --fps N      draw at most N frames a second, 0.1 to 240 (default 10)
  --frames N   draw N frames, then exit
  --web        serve the dashboard on 127.0.0.1, and print its address
  --port N     the port for --web (default 0: any free one)
  --summary    read to the end, and print the totals as JSON
  --version    show the version
  --help       show this text

Keys
${keyText(KEYS)}`;

/** The first frame waits this many milliseconds, to have something to show. */
const WARM_UP = 200;

interface Log {
  readonly report: ReadonlySignal<Report>;
  /** Returns at the end of the input. */
  readonly reading: Thread<void>;
}

function watch({ name, lines }: Input): Log {
  const [arrivals, arrive] = E.create<Line>();
  const [hasEnded, setEnded] = S.create(false);
  // Every line changes the tally. The report sorts and copies, but only when someone looks: not behind a shut gate.
  const report = S.collect(
    (tally, line) => tally.add(line),
    new Tally(),
    (tally) => tally.snapshot(name, Date.now(), hasEnded.value),
    arrivals,
  );
  return { report, reading: Lwt.map(() => setEnded(true), Stream.iter(arrive, lines)) };
}

function* showInTerminal({ report, reading }: Log, rate: number, frameLimit: number): Lwt.Steps<void> {
  yield* Lwt.choose([reading, Lwt.sleep(WARM_UP)]);
  const [fps, setFps] = S.create(rate);
  const [ended, end] = Lwt.task();
  const quit = (): void => {
    if (Lwt.isSleeping(ended)) Lwt.wakeup(end);
  };
  // No signal: a view reads it, so each frame would ask for the next.
  let frames = 0;
  const onFrame = (): void => {
    if (++frames === frameLimit) quit();
  };
  // The UI draws once more as it ends. With no new number, that frame is printed only if its figures are new.
  const frame = (): number => (Lwt.isSleeping(ended) ? frames + 1 : frames);

  const main = Lwt.fn(function* (screen: Ui.Screen) {
    const view = dashboard(createControls(screen, report, [fps, setFps], quit), frame);
    const paced: Ui.View = () => {
      // A quiet log changes nothing, and would never reach the limit.
      if (frameLimit < Infinity) Ui.tick(Math.max(1000 / rate, 1000));
      return view;
    };
    // No one can ask a pipe to quit, so it ends with the input.
    const afterInput = (): Thread<void> => (isatty(1) ? ended : Lwt.return(quit()));
    yield* Lwt.pick([screen.show(() => paced), ended, Lwt.bind(reading, afterInput)]);
  });
  yield* Ui.run(main, { fps, onFrame });
}

function* showOnWeb({ report, reading }: Log, port: number): Lwt.Steps<void> {
  // Time passes for a quiet log too. An old one has no use for it, and sends nothing.
  const [now, setNow] = S.create(Date.now());
  const tick = Lwt.fn(function* () {
    for (;;) {
      yield* Lwt.sleep(1000 - (Date.now() % 1000));
      setNow(Date.now());
    }
  });
  const snapshot = computed(() => toSnapshot(report.value, report.value.live ? now.value : 0));
  const server = yield* Lwt.catch(
    () => serveDashboard(snapshot, { port }),
    (error) => Lwt.fail(error instanceof Unix.UnixError ? new UserError(`cannot serve: ${error.message}`) : error),
  );
  try {
    yield* Io.printl(server.url);
    yield* Lwt.pick([reading, tick()]);
    yield* Lwt.task()[0];
  } finally {
    yield* Lwt.from(server[Symbol.asyncDispose]());
  }
}

function* summarize({ report, reading }: Log): Lwt.Steps<void> {
  yield* reading;
  const { requests, malformed } = report.value;
  if (requests > 0 || malformed === 0) yield* Io.printl(toJson(toSummary(report.value)));
}

void runCommand("lwt-logs", () =>
  Lwt.gen(function* () {
    const [flags, files] = parseFlags({
      ...FRAME_FLAGS,
      web: "switch",
      port: { min: 0, max: 65_535, whole: true },
      summary: "switch",
    });
    if (flags.help) return yield* Io.printl(HELP);
    const mode = flags.summary ? "summary" : flags.web ? "web" : "terminal";
    const allowed = { summary: ["summary"], web: ["web", "port"], terminal: ["fps", "frames"] }[mode];
    const stray = Object.keys(flags).find((flag) => !allowed.includes(flag));
    if (stray) throw usageError(`--${stray} ${mode === "terminal" ? "needs --web" : `does not go with --${mode}`}`);

    const input = yield* openInput(files, mode);
    using _lines = input.lines;
    const log = watch(input);
    try {
      if (mode === "summary") yield* summarize(log);
      else if (mode === "web") yield* showOnWeb(log, flags.port ?? 0);
      else yield* showInTerminal(log, flags.fps ?? 10, flags.frames ?? Infinity);
    } finally {
      Lwt.cancel(log.reading);
    }
    const { requests, firstMalformed: first, notice } = log.report.value;
    if (requests === 0 && first) throw new UserError(`${notice} Line ${first.line} of ${first.source}: ${first.text}`);
  }),
);
