// Running a command to its end: feeding it, collecting what it says, and judging its status.
import { Lwt, Stream } from "../../lwt/index.js";
import { branch, ensure, misuse, unit, type Thread } from "../../lwt/internal.js";
import { readLineOpt, type InputChannel } from "../io/input.js";
import { EndOfFile } from "../io/lines.js";
import { close } from "../io/open.js";
import { checkLines, writeAs, writeLinesAs, type LineSource, type OutputChannel } from "../io/output.js";
import type { ProcessStatus } from "./child.js";
import { Collector } from "./collector.js";
import { plan, type Command, type Options, type Plan } from "./command.js";
import { Failed } from "./errors.js";
import { unlessUnread, type Process } from "./handle.js";
import { linger } from "./outlet.js";
import { supervise } from "./supervise.js";

/** How to run a child whose status is not given back. */
export interface RunOptions extends Options {
  /** Whether a status other than exit code 0 is a failure, `Failed`. By default it is. */
  readonly check?: boolean | undefined;
}

type ReadOptions = Omit<RunOptions, "stdout">;
type WriteOptions = Omit<RunOptions, "stdin">;
type MapOptions = Omit<RunOptions, "stdin" | "stdout">;
type Feed = (stdin: OutputChannel) => Thread<void>;

function feedData({ who }: Plan, data: string | Uint8Array): Feed {
  if (typeof data !== "string" && !(data instanceof Uint8Array)) throw misuse(who, "a string or a Uint8Array", data);
  return (stdin) => unlessUnread(writeAs(who, stdin, data));
}

function feedLines({ who }: Plan, lines: LineSource): Feed {
  checkLines(who, lines);
  return (stdin) => unlessUnread(writeLinesAs(who, stdin, lines));
}

function isAccepted(request: Plan, status: ProcessStatus): boolean {
  const { check = true }: RunOptions = request.options;
  return !check || (status.kind === "Exited" && status.code === 0);
}

/** Ends as `reading` does. If the child ends first and `isDecided`, no one else is waited for: the output is cut off. */
function readWhileNeeded(
  { launched: { child }, outlets }: Process,
  reading: Thread<void>,
  isDecided: (status: ProcessStatus) => boolean,
): Thread<void> {
  let lingering: Thread<void> = unit;
  function onEnd(status: ProcessStatus): void {
    if (isDecided(status)) Lwt.onSuccess((lingering = linger()), () => outlets[0]!.cutOff());
  }
  child.onEnd = onEnd;
  if (child.outcome && "kind" in child.outcome) onEnd(child.outcome);
  return ensure(reading, () => {
    child.onEnd = undefined;
    Lwt.cancel(lingering);
    return unit;
  });
}

/** Feeds and reads a child at the same time, since either pipe may fill. A child that has ended is fed no more. */
function converse(
  request: Plan,
  feed: Feed | undefined,
  read: (child: Process) => Thread<unknown>,
  output?: Collector,
): Thread<void> {
  function judge(status: ProcessStatus): Thread<void> {
    return isAccepted(request, status) ? unit : Lwt.fail(Failed.of(request, status, output?.text() ?? ""));
  }
  function body(child: Process): Thread<void> {
    const ended = Lwt.bind(read(child), () => child.status);
    if (!feed) return Lwt.bind(ended, judge);
    const fed = Lwt.bind(feed(child.stdin), () => unlessUnread(close(child.stdin)));
    return Lwt.bind(Lwt.pick([ended, Lwt.bind(fed, () => ended)]), judge);
  }
  return supervise(request, body, output);
}

function collect(request: Plan, feed: Feed | undefined, wanted: "all" | "line"): Thread<string> {
  const output = new Collector(request.who, wanted);
  const hasBegun = (): boolean => output.size > 0;
  const isComplete = (): boolean => output.isComplete;
  function* read(child: Process): Lwt.Steps<void> {
    const outlet = child.outlets[0]!;
    const first = outlet.pour(output.keep, wanted === "line" ? hasBegun : isComplete);
    yield* readWhileNeeded(child, first, (status) => !isAccepted(request, status));
    if (wanted === "all" || !hasBegun()) return;
    if (!isComplete()) yield* readWhileNeeded(child, outlet.pour(output.keep, isComplete), hasBegun);
    // The rest is read only so that the child can finish.
    yield* Lwt.pick([child.status, outlet.pour(output.keep)]);
  }
  return Lwt.map(() => output.text(), converse(request, feed, Lwt.fn(read), output));
}

function streamLines(request: Plan, feed: Feed | undefined): Stream.Stream<string> {
  const [reading, stopReading] = Lwt.task<void>();
  let stdout: InputChannel | undefined;
  const job = converse(request, feed, (child) => {
    stdout = child.stdout;
    return readWhileNeeded(child, reading, (status) => !isAccepted(request, status));
  });
  const end = (): Thread<Stream.End> => Lwt.map(() => Stream.END, Lwt.protected(job));
  function next(): Thread<string | Stream.End> {
    if (!stdout || !Lwt.isSleeping(reading)) return end();
    return branch<string | undefined, string | Stream.End>(
      readLineOpt(stdout),
      (line) => {
        if (line !== undefined) return Lwt.return(line);
        Lwt.wakeup(stopReading, undefined);
        return end();
      },
      // A job that stops closes the channel under the read, and has the better reason.
      (error) => (Lwt.isSleeping(reading) ? Lwt.fail(error) : end()),
    );
  }
  return Stream.from<string>(next, { cancelable: true, onRelease: () => Lwt.cancel(job) });
}

/**
 * Runs `command`, and gives its status, whatever that is. Fails with `TimedOut`, or with a `UnixError` if it cannot be
 * started, whose `path` names the program or `cwd` at fault. A timeout or a cancellation stops the child with
 * `killSignal`, and the thread ends once it has been reaped.
 */
export function exec(command: Command, options: Options = {}): Thread<ProcessStatus> {
  return supervise(plan("Process.exec", command, options, []), (child) => child.status);
}

/**
 * Runs `command` as `exec` does, and gives all of its output, as UTF-8. Any status but exit code 0 fails with `Failed`,
 * unless `check` is false. `Failed` and `TimedOut` carry the output so far. After a success, the output goes on for as
 * long as a process that the child started holds the pipe, as in a shell.
 */
export function pread(command: Command, options: ReadOptions = {}): Thread<string> {
  return collect(plan("Process.pread", command, options, ["stdout"]), undefined, "all");
}

/**
 * `pread`, giving only the first line, without its ending, once the child has ended, whoever still holds the pipe. Fails
 * with `Io.EndOfFile` if there is no output.
 */
export function preadLine(command: Command, options: ReadOptions = {}): Thread<string> {
  const request = plan("Process.preadLine", command, options, ["stdout"]);
  return Lwt.bind(collect(request, undefined, "line"), (text) =>
    text === ""
      ? Lwt.fail(new EndOfFile(`${request.who}: there was no output`))
      : Lwt.return(text.split(/\r?\n/, 1)[0]!),
  );
}

/**
 * Starts `command`, and gives its lines as they are wanted. After the last, the stream fails as `pread` would.
 * Canceling a read loses nothing and leaves the child running; releasing the stream stops and reaps it.
 */
export function preadLines(command: Command, options: ReadOptions = {}): Stream.Stream<string> {
  return streamLines(plan("Process.preadLines", command, options, ["stdout"]), undefined);
}

/** Runs `command` with `data` as its input. Fails and is canceled as `pread` is. The child need not read all of it. */
export function pwrite(command: Command, data: string | Uint8Array, options: WriteOptions = {}): Thread<void> {
  const request = plan("Process.pwrite", command, options, ["stdin"]);
  return converse(request, feedData(request, data), () => unit);
}

/** `pwrite` for lines, each followed by an LF. If `lines` fails, the child is stopped and that is the failure. */
export function pwriteLines(command: Command, lines: LineSource, options: WriteOptions = {}): Thread<void> {
  const request = plan("Process.pwriteLines", command, options, ["stdin"]);
  return converse(request, feedLines(request, lines), () => unit);
}

/** `pwrite` and `pread` at the same time, so that data of any size goes through. */
export function pmap(command: Command, data: string | Uint8Array, options: MapOptions = {}): Thread<string> {
  const request = plan("Process.pmap", command, options, ["stdin", "stdout"]);
  return collect(request, feedData(request, data), "all");
}

/** `pwriteLines` and `preadLines` at the same time. */
export function pmapLines(command: Command, lines: LineSource, options: MapOptions = {}): Stream.Stream<string> {
  const request = plan("Process.pmapLines", command, options, ["stdin", "stdout"]);
  return streamLines(request, feedLines(request, lines));
}
