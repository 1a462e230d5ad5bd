// A job runner: npm run jobs -- [--inline] "npm test" "make -j2" ...
import { parseArgs } from "node:util";
import { Lwt, Semaphore, Stream } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { Io, Main, Process } from "lwt-ts/unix";

const COLORS = { waiting: "gray", running: "yellow", done: "green", failed: "red", killed: "magenta" } as const;
const env = { FORCE_COLOR: "1", ...process.env };
const SPAWN = { stdin: "devNull", stderr: "stdout", env, group: true, killSignal: "SIGTERM", grace: 2000 } as const;
const slots = Semaphore.create(3);

/** Runs `command` once a slot is free. Canceling its thread stops it, and all that it has started. */
// oxlint-disable-next-line typescript/explicit-function-return-type -- `Job` is inferred from it
function start(command: string) {
  const [state, setState] = S.create<keyof typeof COLORS>("waiting");
  const [printed, print] = E.create<string>();
  const add = (lines: Term.Styled[], line: string): number => lines.push([Term.ansi(line)]);
  const output = S.collect(add, [], (lines) => ({ lines }), printed);
  const follow = Lwt.fn(function* (child: Process.ProcessIn) {
    setState("running");
    yield* Stream.iter(print, Io.readLines(child.stdout));
    const status = yield* child.status;
    setState(status.kind === "Exited" && status.code === 0 ? "done" : "failed");
  });
  const thread = Lwt.catch(
    () => Semaphore.withPermit(slots, () => Process.withProcessIn(Process.shell(command), follow, SPAWN)),
    (error) =>
      Lwt.return(error instanceof Lwt.Canceled ? setState("killed") : (print(String(error)), setState("failed"))),
  );
  return { command, state, output, thread };
}
type Job = ReturnType<typeof start>;

const confirmKill = Lwt.fn(function* (screen: Ui.Screen, job: Job | undefined) {
  if (!job || !Lwt.isSleeping(job.thread)) return;
  const question = Ui.center({ columns: 50, rows: 4 }, Ui.box("Kill it? y/n", Ui.text(job.command, { wrap: true })));
  const isSure = yield* screen.show<boolean>((done) =>
    Ui.keys({ y: () => done(true), n: () => done(false), escape: () => done(false) }, question),
  );
  if (isSure) Lwt.cancel(job.thread);
});

function dashboard(screen: Ui.Screen, jobs: readonly Job[], quit: () => void): Ui.View {
  const filter = Ui.input("/");
  const matching = S.map((text) => jobs.filter(({ command }) => command.includes(text)), filter.text);
  const table = Ui.table(matching, [
    { title: "State", width: 8, cell: ({ state }) => [Term.fg(COLORS[state.value]), state.value] },
    { title: "Command", cell: ({ command }) => command },
  ]);
  const pane = Ui.list(
    () => table.selected.value?.output.value.lines ?? [],
    (line) => Ui.text(line),
    { follow: true },
  );
  const back = (): void => table.focus();
  const hints = Ui.text([Term.dim, "/ filter  k kill  q quit"], { align: "right" });
  const footer = Ui.columns(Ui.keys({ enter: back, escape: () => (filter.setText(""), back()) }, filter), [25, hints]);
  return Ui.keys(
    { q: quit, k: () => confirmKill(screen, table.selected.value), "/": () => filter.focus() },
    Ui.rows([{ min: 4, max: jobs.length + 3 }, Ui.box("Jobs", table)], Ui.box("Output", pane), [1, footer]),
  );
}

const { values, positionals } = parseArgs({ options: { inline: { type: "boolean" } }, allowPositionals: true });
if (positionals.length === 0) {
  console.error("Usage: npm run jobs -- [--inline] COMMAND...");
  process.exit(2);
}
const jobs = positionals.map(start);
const ended = Lwt.join(jobs.map(({ thread }) => thread));
const isWatched = process.stdin.isTTY && process.stdout.isTTY;

const main = Lwt.fn(function* (screen: Ui.Screen) {
  try {
    const shown = screen.show((done) => dashboard(screen, jobs, done));
    yield* isWatched ? shown : Lwt.pick([shown, ended]);
  } finally {
    Lwt.cancel(ended);
    yield* ended;
  }
});
await Main.run(Ui.run(main, { inline: (values.inline || !process.stdout.isTTY) && 2 * jobs.length + 12, mouse: true }));
process.exitCode = jobs.every(({ state }) => state.value === "done") ? 0 : 1;
