// Children that start others: groups, grace periods, and pipes that outlive the child.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { Clock, Lwt, Stream, type Thread } from "lwt-ts";
import { Io, Process } from "lwt-ts/unix";
import { afterEach, describe, expect, test, vi } from "vitest";
import { realTimeline } from "../../src/lwt/internal.js";
import { native } from "../../src/unix/addon.js";
import { children, isAlive, killLater, stateOf } from "../support/processes.js";
import { fixture, runInShell, runProgram, startProgram } from "../support/program.js";
import { checkForLeaks, failureOf, tempDir, tempFile, testBothWays, until } from "../support/unix.js";
import { eventually } from "../support/waiting.js";

const PROGRAMS = fixture(import.meta.url, "groups.mjs");
const signaled = (signal) => ({ kind: "Signaled", signal });

/** A script that writes a pid to the file `$0` when it is ready. */
function scripted(script: string) {
  const path = tempFile();
  const said = () => readFileSync(path, "utf8");
  const ready = Lwt.fn(function* () {
    // The clock may be virtual.
    while (!said().includes("\n")) yield* Lwt.pause();
    return killLater(parseInt(said()));
  });
  return { command: ["sh", "-c", script, path], ready, said };
}

const HELPER = 'sleep 60 & echo $! > "$0"';
const DEAF_HELPER = `sh -c 'trap "" TERM; echo $$ > "$0"; exec sleep 60' "$0" &`;

checkForLeaks();
afterEach(() => {
  if (children().length > 0) throw new Error(`Children were left: ${children().join()}`);
});

const hang = (child: Process.ProcessNone) => child.status;
const FORMS: Record<string, (command: string[], options: Process.Options) => Thread<unknown>> = {
  exec: Process.exec,
  pread: Process.pread,
  preadLine: Process.preadLine,
  preadLines: (command, options) => Stream.toArray(Process.preadLines(command, options)),
  pwrite: (command, options) => Process.pwrite(command, "x", options),
  pwriteLines: (command, options) => Process.pwriteLines(command, ["x"], options),
  pmap: (command, options) => Process.pmap(command, "x", options),
  pmapLines: (command, options) => Stream.toArray(Process.pmapLines(command, ["x"], options)),
  ...Object.fromEntries(
    ["None", "In", "Out", "", "Full"].map((pipes) => [
      `withProcess${pipes}`,
      (command, options) => Process[`withProcess${pipes}`](command, hang, options),
    ]),
  ),
};

describe("a timeout sends killSignal to the whole group, and SIGKILL once the grace is over", () => {
  const script = `trap 'echo asked >> "$0"; exit' TERM; ${DEAF_HELPER} wait`;
  const options = { timeout: 100, group: true, killSignal: "SIGTERM", grace: 500 } as const;

  async function expectStopped(start: (command: string[]) => Thread<unknown>) {
    using clock = Clock.virtual();
    const { command, ready, said } = scripted(script);
    const running = start(command);
    const helper = await ready();
    clock.advance(100);
    await eventually(() => expect(children().map(Number).map(stateOf)).toEqual(["Z"]));
    clock.advance(499);
    expect([said().endsWith("asked\n"), isAlive(helper), Lwt.isSleeping(running)]).toEqual([true, true, true]);
    clock.advance(1);
    const result = await running;
    expect([isAlive(helper), clock.pending()]).toEqual([false, 0]);
    return result;
  }

  test.each(Object.keys(FORMS))("%s", async (name) => {
    expect(await expectStopped((command) => failureOf(FORMS[name]!(command, options)))).toBeInstanceOf(
      Process.TimedOut,
    );
  });

  test.each(["None", "In", "Out", "", "Full"])("openProcess%s", async (pipes) => {
    await expectStopped((command) => {
      const child: Process.ProcessNone = Process[`openProcess${pipes}`](command, options);
      return Lwt.bind(child.status, () => child.close());
    });
  });
});

describe("a group", () => {
  testBothWays("is gone when a canceled thread ends, which does not wait out the grace", function* () {
    for (const options of [{}, { grace: Infinity }]) {
      const { command, ready } = scripted(`${HELPER}; wait`);
      const running = Process.pread(command, { group: true, ...options });
      const helper = yield* ready();
      Lwt.cancel(running);
      Lwt.cancel(running);
      expect(yield* failureOf(running)).toBeInstanceOf(Lwt.Canceled);
      expect(isAlive(helper)).toBe(false);
    }
  });

  test("is stopped when its stream is released, its call returns or its child is disposed", async () => {
    const group = { group: true };
    for (const run of [
      (command) => Process.exec(command, group),
      (command) => Process.withProcessIn(command, hang, group),
      (command) => Process.openProcessFull(command, group)[Symbol.asyncDispose](),
      (command) => Process.preadLines(command, group)[Symbol.asyncIterator](),
    ]) {
      const { command, ready } = scripted(HELPER);
      const running: any = run(command);
      const helper = await ready();
      await (running.return?.() ?? running);
      await eventually(() => expect([isAlive(helper), children()]).toEqual([false, []]));
    }
  });

  test.each(["kill", "terminate"])(
    "is reached by %s after its leader has ended, whose pid is held till then",
    async (end) => {
      const { command, ready } = scripted(HELPER);
      const child = Process.openProcessNone(command, { group: true });
      const helper = await ready();
      expect(await child.status).toEqual({ kind: "Exited", code: 0 });
      expect([stateOf(child.pid), isAlive(helper)]).toEqual(["Z", true]);
      child[end]();
      await eventually(() => expect([stateOf(child.pid), isAlive(helper)]).toEqual([undefined, false]));
      using signals = vi.spyOn(native as any, "signalChild");
      child[end]();
      await child.close();
      expect(signals).not.toHaveBeenCalled();
    },
  );

  test("leaves no zombie once its last member has ended, though no one closes it", async () => {
    await Process.openProcessNone(["true"], { group: true }).status;
    expect(children()).toEqual([]);
    await Process.openProcessNone(Process.shell("sleep 0.05 &"), { group: true }).status;
    await eventually(() => expect(children()).toEqual([]));
  });

  test("is not made unless asked for", async () => {
    const groupOf = (options) => Process.preadLine(["cut", "-d", " ", "-f", "1,5", "/proc/self/stat"], options);
    const ours = readFileSync("/proc/self/stat", "utf8").split(") ").at(-1)!.split(" ")[2];
    expect((await groupOf({})).split(" ")[1]).toBe(ours);
    expect(await groupOf({ group: true })).toMatch(/^(\d+) \1$/);
  });
});

describe("a grace period", () => {
  testBothWays("lets a child write more than a pipe holds, and TimedOut has its last words", function* () {
    using clock = Clock.virtual();
    const { command, ready } = scripted(`trap 'seq 100000; echo bye; exit' INT; echo hello; ${HELPER}; wait`);
    const running = Process.pread(command, { timeout: 1, killSignal: "SIGINT" });
    const helper = yield* ready();
    clock.advance(1);
    expect(((yield* failureOf(running)) as Process.TimedOut).output).toMatch(/^hello\n1\n[^]*\n100000\nbye\n$/);
    expect(isAlive(helper)).toBe(true);
  });

  test("lets a child write on pipes whose reader has been canceled", async () => {
    const script = `trap 'seq 50000 && seq 50000 >&2 && echo done >> "$0"; exit' TERM; ${HELPER}; wait`;
    const { command, ready, said } = scripted(script);
    const running = Process.withProcessFull(command, async (child) => Io.read(child.stdout), { grace: 60_000 });
    await ready();
    Lwt.cancel(running);
    await expect(running).rejects.toThrow(Lwt.Canceled);
    expect(said()).toContain("done");
  });

  test("follows kill() with no signal, and lasts 5 seconds by default", async () => {
    using clock = Clock.virtual();
    const { command, ready } = scripted('trap "" HUP; echo $$ > "$0"; exec sleep 60');
    const child = Process.openProcessNone(command, { killSignal: "SIGHUP" });
    await ready();
    child.kill("SIGHUP");
    expect(clock.pending()).toBe(0);
    child.kill();
    clock.advance(4999);
    expect(clock.pending()).toBe(1);
    clock.advance(1);
    expect(await child.status).toEqual(signaled("SIGKILL"));
  });

  testBothWays("is not lost on a child that is suspended", function* () {
    const child = Process.openProcessNone(["sleep", "60"], { grace: Infinity });
    child.kill("SIGSTOP");
    yield* until(() => stateOf(child.pid) === "T");
    child.kill();
    expect(yield* child.status).toEqual(signaled("SIGTERM"));
  });
});

describe("a pipe that a helper still holds when the child has ended", () => {
  testBothWays("does not hold up preadLine", function* () {
    for (const printing of ["echo first; echo second", "printf first", "printf fir; sleep 0.02; echo st"]) {
      const { command, ready } = scripted(`${printing}; ${HELPER}`);
      expect(yield* Process.preadLine(command)).toBe("first");
      expect(isAlive(yield* ready())).toBe(true);
    }
  });

  test("does not hold up preadLine if the helper never stops writing", async () => {
    expect(await Process.preadLine(Process.shell("echo first; yes &"), { stderr: "devNull" })).toBe("first");
  });

  test.each(["pread", "preadLine", "preadLines", "pmap", "pmapLines"])(
    "does not hold up the failure of %s",
    async (name) => {
      const { command, ready } = scripted(`echo half; ${HELPER}; exit 3`);
      const output = name.endsWith("Lines") ? "" : "half\n";
      await expect(FORMS[name]!(command, {})).rejects.toMatchObject({ name: "Failed", status: { code: 3 }, output });
      expect(isAlive(await ready())).toBe(true);
    },
  );

  test("loses no line of a failed child to a reader that comes late", async () => {
    const { command, ready } = scripted(`seq 5000; ${HELPER}; exit 3`);
    const lines = Process.preadLines(command);
    await ready();
    await Lwt.sleep(200);
    const seen: string[] = [];
    await expect(Stream.iter((line) => void seen.push(line), lines)).rejects.toThrow(Process.Failed);
    expect(seen).toHaveLength(5000);
  });

  test("does not hold up the closing of an input that it leaves unread", async () => {
    const { command, ready } = scripted('exec 3<&0; sleep 60 <&3 & echo $! > "$0"');
    const child = Process.openProcessOut(command);
    const writing = failureOf(Io.write(child.stdin, "x".repeat(1 << 20)));
    await ready();
    expect(await child.close()).toEqual({ kind: "Exited", code: 0 });
    await writing;
  });

  test("is read for what the result still needs", async () => {
    const late = Process.shell("(sleep 0.3; echo late) &");
    const all = [Process.pread(late), Process.preadLine(late), Stream.toArray(Process.preadLines(late))];
    expect(await Promise.all(all)).toEqual(["late\n", "late", ["late"]]);
  });
});

describe("when its parent ends", () => {
  function start(how: string, script: string) {
    const { command, ready, said } = scripted(script);
    const program = startProgram([PROGRAMS, how, ...command], { stdio: ["pipe", "pipe", "inherit"] });
    return { program, ready, said };
  }

  const FATAL = ["SIGINT", "SIGTERM", "SIGHUP", "SIGUSR2", "SIGALRM"] as const;
  test.each(
    FATAL.flatMap((signal) => ["busy", "handledOnce", "handledByNode"].map((scene) => [signal, scene] as const)),
  )("by %s, a group gets that signal too: %s", async (signal, scene) => {
    const { program, ready } = start(scene, `sh -c 'echo $$ > "$0"; exec sleep 60' "$0"; true`);
    const helper = await ready();
    await program.says("started");
    program.child.kill(signal);
    expect(await program.ended).toMatchObject({ signal });
    await eventually(() => expect(isAlive(helper)).toBe(false));
  });

  test.each([
    ["SIGINT", "busyWithNoGrace"],
    ["SIGTERM", "busy"],
  ] as const)("by %s, a member may clean up, and one that ignores it is killed: %s", async (signal, scene) => {
    const cleaning = `trap 'sleep 0.05; echo cleaned up >> "$0"; exit' INT TERM`;
    const { program, ready, said } = start(scene, `${cleaning}; ${DEAF_HELPER} wait`);
    const helper = await ready();
    await program.says("started");
    program.child.kill(signal);
    expect(await program.ended).toMatchObject({ signal });
    await eventually(() => expect(isAlive(helper)).toBe(false));
    expect(said()).toMatch(/^\d+\ncleaned up\n$/);
  });

  test("a signal that the program handles is left to it", async () => {
    const { program, ready } = start("handle", `${HELPER}; wait`);
    const helper = await ready();
    program.child.kill("SIGTERM");
    await program.says("handled");
    expect(isAlive(helper)).toBe(true);
    process.kill(helper);
    expect(await program.ended).toMatchObject({ status: 0 });
  });

  test.each(["return", "exit", "throw", "terminate"])(
    "by %s, a group is asked to stop, and then killed",
    async (how) => {
      const { program, ready, said } = start(how, `trap 'echo asked >> "$0"; exit' TERM; ${DEAF_HELPER} wait`);
      const helper = await ready();
      program.child.stdin!.end();
      expect(await program.ended).toMatchObject({ status: how === "throw" ? 1 : 0 });
      await eventually(() => expect(isAlive(helper)).toBe(false));
      expect(said()).toMatch(/^\d+\nasked\n$/);
    },
  );

  test("a child in its grace period is still killed", async () => {
    const { program, ready } = start("exitInGrace", 'trap "" TERM; echo $$ > "$0"; exec sleep 60');
    const child = await ready();
    program.child.stdin!.end();
    expect(await program.ended).toMatchObject({ status: 0 });
    await eventually(() => expect(isAlive(child)).toBe(false));
  });

  test("a stream that no one reads has not kept it alive", async () => {
    const { command, ready } = scripted('echo $$ > "$0"; exec sleep 60');
    expect(await runProgram([PROGRAMS, "unread", ...command])).toMatchObject({ status: 0, stderr: "" });
    expect(isAlive(await ready())).toBe(true);
  });
});

test("a group's timeout ends as PID 1, where /proc is that of the outer PID namespace", async ({ skip }) => {
  const unshare = "unshare --map-root-user --pid --fork --kill-child";
  const trial = spawnSync("sh", ["-c", `${unshare} true`], { encoding: "utf8" });
  skip(trial.status !== 0, `No PID namespace can be made here: ${trial.stderr}`);
  expect(await runInShell(`exec ${unshare} "$@"`, [PROGRAMS, "timeouts"])).toMatchObject({
    status: 0,
    stdout: "TimedOut\nTimedOut\nTimedOut\ncleaned up\n",
  });
});

test("an endless grace ends if the group cannot be looked at", async () => {
  using _ = vi.spyOn(native as any, "groupHasMembers").mockReturnValue(-2);
  const { command, ready } = scripted(`${DEAF_HELPER} wait`);
  const running = Process.exec(command, { group: true, grace: Infinity });
  const helper = await ready();
  let skipped = 0;
  const { source } = realTimeline;
  const now = source.now.bind(source);
  using _now = vi.spyOn(source, "now").mockImplementation(() => now() + skipped);
  Lwt.cancel(running);
  for (; Lwt.isSleeping(running); await Lwt.pause()) {
    skipped += 50;
    realTimeline.wakeDue();
  }
  await expect(running).rejects.toThrow(Lwt.Canceled);
  await eventually(() => expect(isAlive(helper)).toBe(false));
});

test("a shortage of descriptors fails a start cleanly, stops no group from being ended, and then is over", async () => {
  const script = tempFile();
  writeFileSync(script, "cat");
  const ended = await runInShell('chmod +x "$SCRIPT"; ulimit -n 128; exec "$@"', [PROGRAMS, "shortage"], {
    env: { SCRIPT: script },
  });
  expect(ended).toMatchObject({
    status: 0,
    stderr: "",
    stdout: "EMFILE ok\nCanceled\nleft: 0 descriptors, 0 children\n",
  });
});

test.each([
  ["whose main thread has ended", "headless", 1],
  ["that forks and exits while the group is looked at", "hopping", 20],
])("a member %s is stopped with its group", async (_, kind, rounds) => {
  const program = `${tempDir()}/members`;
  execFileSync("cc", ["-pthread", "-o", program, fixture(import.meta.url, "members.c")]);
  for (let round = 0; round < rounds; round++) {
    const child = Process.openProcessIn([program, kind], { group: true });
    await child.status;
    const member = killLater(Number(await Io.readLine(child.stdout)));
    child.kill();
    // The state of a headless member tells nothing, but its end closes the pipe.
    const rest = await Lwt.pick([Io.read(child.stdout), Lwt.map(() => `${member} lives on`, Lwt.sleep(5000))]);
    await child.close();
    expect(rest).toBe("");
  }
});
