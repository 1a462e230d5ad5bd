import { execFile, execSync } from "node:child_process";
import { existsSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Clock, Lwt, Stream } from "lwt-ts";
import { Io, Process, Unix } from "lwt-ts/unix";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { native } from "../../src/unix/addon.js";
import { fixture, runProgram } from "../support/program.js";
import { boom, misuse, raise } from "../support/threads.js";
import { checkForLeaks, failureOf, tempDir, tempFile, testBothWays, until } from "../support/unix.js";

const { shell } = Process;
const exited = (code) => ({ kind: "Exited", code });
const KILLED = { kind: "Signaled", signal: "SIGKILL" };
const HANG = ["sleep", "60"];
/** Zombies included. */
const children = () => readFileSync(`/proc/self/task/${process.pid}/children`, "utf8").split(" ").filter(Boolean);

checkForLeaks();
afterEach(() => {
  if (children().length > 0) throw new Error(`Children were left: ${children().join()}`);
});

describe("starting", () => {
  testBothWays("exec gives the exit code or the signal", function* () {
    expect(yield* Process.exec(["true"])).toEqual(exited(0));
    expect(yield* Process.exec(shell("exit 3"))).toEqual(exited(3));
    expect(yield* Process.exec(shell("kill -ABRT $$"), { cwd: tempDir() })).toEqual({
      kind: "Signaled",
      signal: "SIGABRT",
    });
  });

  test("arguments arrive as they are", async () => {
    const words = ["$HOME", "a b", "", "*", "; echo `x`", "é\n한"];
    expect(await Process.pread(["printf", "[%s]", ...words])).toBe(words.map((word) => `[${word}]`).join(""));
  });

  test("env is the whole environment, and its PATH is searched from cwd", async () => {
    expect(await Process.pread(["env"], { env: { A: "b=c", GONE: undefined, E: "" } })).toBe("A=b=c\nE=\n");
    expect(await Process.pread(["env"], { env: {} })).toBe("");
    const cwd = tempDir();
    writeFileSync(join(cwd, "tool"), "#!/bin/sh\npwd", { mode: 0o755 });
    expect(await Process.preadLine(["tool"], { cwd, env: { PATH: "/nowhere:." } })).toBe(realpathSync(cwd));
    expect(await Process.preadLine(["./tool"], { cwd })).toBe(realpathSync(cwd));
  });

  test("a script with no #! line is run by the shell, however it is named", async () => {
    const cwd = tempDir();
    writeFileSync(join(cwd, "-plain"), 'printf "[%s]" "$@"; cat', { mode: 0o755 });
    writeFileSync(join(cwd, "empty"), "", { mode: 0o755 });
    const env = { PATH: `${cwd}:${process.env.PATH}` };
    for (const program of [join(cwd, "-plain"), "./-plain", "-plain"])
      expect(await Process.pmap([program, "a b", "-c"], "input", { cwd, env })).toBe("[a b][-c]input");
    expect(await Process.openProcessNone(["./empty"], { cwd, group: true }).close()).toEqual(exited(0));
  });

  test("what cannot be started is a UnixError that names the program or the directory", async () => {
    const file = tempFile("echo not a program");
    const binary = join(tempDir(), "binary");
    writeFileSync(binary, "\x7fELF\0\0\0\necho no shell is tried", { mode: 0o755 });
    for (const [command, options, code, syscall, path] of [
      [["no-such-program"], {}, "ENOENT", "spawn", "no-such-program"],
      [["/no/such"], {}, "ENOENT", "spawn", "/no/such"],
      [[""], {}, "ENOENT", "spawn", ""],
      [[file], {}, "EACCES", "spawn", file],
      [["file"], { env: { PATH: join(file, "..") } }, "EACCES", "spawn", "file"],
      [[binary], {}, "ENOEXEC", "spawn", binary],
      [["true"], { cwd: "/no/such" }, "ENOENT", "chdir", "/no/such"],
      [["true"], { cwd: file }, "ENOTDIR", "chdir", file],
    ] as const) {
      const error = await failureOf(Process.pmap(command, "input", options));
      expect(error).toBeInstanceOf(Unix.UnixError);
      expect(error).toMatchObject({ code, errno: -constants.errno[code], syscall, path });
    }
    expect(() => Process.openProcessFull(["no-such-program"])).toThrow(Unix.UnixError);
    await expect(Stream.toArray(Process.preadLines(["no-such-program"]))).rejects.toThrow(Unix.UnixError);
  });

  test("misuse throws at once", () => {
    const wrong: any = Process;
    expect(() => wrong.exec("ls -l")).toThrow(misuse(/^Process.exec: .*Process.shell\("ls -l"\)/));
    expect(() => wrong.pread([])).toThrow(misuse(/^Process.pread: expected a command/));
    expect(() => wrong.exec(["echo", "a\0b"])).toThrow(misuse(/without NUL/));
    expect(() => wrong.exec(["echo", 1])).toThrow(misuse(/each argument/));
    expect(() => wrong.exec(["true"], { env: { "A=B": "c" } })).toThrow(misuse(/variable name/));
    expect(() => wrong.exec(["true"], { env: { A: 1 } })).toThrow(misuse(/env.A/));
    expect(() => wrong.exec(["true"], { timeout: "1" })).toThrow(misuse(/milliseconds/));
    expect(() => wrong.exec(["true"], { group: 1 })).toThrow(misuse(/group to be true or false/));
    expect(() => wrong.pread(["true"], { killSignal: "TERM" })).toThrow(misuse(/^Process.pread: .*killSignal/));
    for (const grace of [-1, NaN, "1", null]) expect(() => wrong.exec(["true"], { grace })).toThrow(misuse(/grace/));
    expect(() => wrong.exec(["true"], { stdin: "pipe" })).toThrow(misuse(/"devNull"/));
    expect(() => wrong.pread(["true"], { stdout: "keep" })).toThrow(misuse(/is a pipe/));
    expect(() => wrong.pwrite(["cat"], 1)).toThrow(misuse(/Uint8Array/));
    expect(() => wrong.pwriteLines(["cat"], "text")).toThrow(misuse(/^Process.pwriteLines: .*list of lines/));
    expect(() => wrong.withProcess(["cat"])).toThrow(misuse(/a function/));
    expect(() => Unix.waitpid(-1)).toThrow(misuse(/^Unix.waitpid/));
  });

  test("a child gets blocking pipes and no descriptor of ours besides, and SIGPIPE is neither ignored nor blocked", async () => {
    // Whatever started the tests may have left descriptors open, which every child inherits.
    const inherited = execSync("ls /proc/$$/fd; true", { encoding: "utf8" });
    await using other = Process.openProcessFull(["cat"]);
    expect(other.state).toEqual({ kind: "Running" });
    expect(await Process.pmap(shell("ls /proc/$$/fd; true"), "")).toBe(inherited);
    expect(await Process.pmap(["grep", "-h", "flags", "/proc/self/fdinfo/0", "/proc/self/fdinfo/1"], "")).toBe(
      "flags:\t00\nflags:\t01\n",
    );
    expect(await Process.exec(shell("kill -PIPE $$"))).toEqual({ kind: "Signaled", signal: "SIGPIPE" });
  });
});

describe("redirections", () => {
  testBothWays("moved ends make a pipeline", function* () {
    const [input, output] = Unix.pipe();
    const source = Process.exec(["seq", "100000"], { stdout: { move: output } });
    const count = Process.preadLine(["wc", "-l"], { stdin: { move: input } });
    expect(yield* Lwt.all([source, count])).toEqual([exited(0), "100000"]);
  });

  testBothWays("a copied end stays ours, and cannot block the loop", function* () {
    const [input, output] = Unix.pipe();
    yield* Process.exec(["echo", "first"], { stdout: output });
    const ours = Io.ofFd(output, { mode: "output" });
    const long = "x".repeat(500_000);
    const writing = Lwt.bind(Io.write(ours, long), () => Io.close(ours));
    expect(yield* Process.pread(["cat"], { stdin: { move: input } })).toBe(`first\n${long}`);
    yield* writing;
  });

  test("a moved descriptor is closed even if nothing starts, and a closed one is refused", async () => {
    const [input, output] = Unix.pipe();
    await expect(Process.exec(["no-such-program"], { stdout: { move: output } })).rejects.toThrow("ENOENT");
    expect(await Unix.read(input, new Uint8Array(1))).toBe(0);
    await expect(Process.exec(["true"], { stdout: output })).rejects.toThrow("EBADF");
    await Unix.close(input);
  });

  test("a descriptor can be a file, /dev/null, closed, or the same as stdout", async () => {
    await using file = await Unix.open(tempFile("text"));
    expect(await Process.pread(["cat"], { stdin: file })).toBe("text");
    expect(await Process.pread(["cat"], { stdin: "devNull" })).toBe("");
    expect(await Process.exec(shell("test -e /proc/$$/fd/0"), { stdin: "close" })).toEqual(exited(1));
    expect(await Process.pread(shell("echo a; echo b >&2"), { stderr: "stdout" })).toBe("a\nb\n");
  });

  test("standard descriptors are inherited, and can be swapped", async () => {
    const ended = await runProgram([fixture(import.meta.url, "children.mjs"), "inherit"], { input: "in\n" });
    expect(ended).toMatchObject({ status: 0, stdout: "in\nerr\n", stderr: "out\n" });
  });
});

describe("reading and writing", () => {
  testBothWays("pmap of many megabytes goes through, with its characters whole", function* () {
    const text = "aé한😀".repeat(1_500_000);
    expect((yield* Process.pmap(["cat"], text)) === text).toBe(true);
  });

  testBothWays("lines go in and come out", function* () {
    const lines = Array.from({ length: 30_000 }, (_, index) => `line ${index}`);
    expect(yield* Stream.toArray(Process.pmapLines(["cat"], Stream.ofArray(lines)))).toEqual(lines);
    expect(yield* Stream.toArray(Process.preadLines(["printf", "a\\r\\n\\nb"]))).toEqual(["a", "", "b"]);
    const path = tempFile();
    yield* Process.pwriteLines(["sort", "-o", path], ["b", "a"]);
    yield* Process.pwrite(["tee", "-a", path], Uint8Array.of(99), { stdout: "devNull" });
    expect(readFileSync(path, "utf8")).toBe("a\nb\nc");
  });

  test("preadLine lets the child finish, and fails if there is no line", async () => {
    expect(await Process.preadLine(["seq", "200000"])).toBe("1");
    expect(await Process.preadLine(["echo"])).toBe("");
    await expect(Process.preadLine(["true"])).rejects.toThrow(Io.EndOfFile);
  });

  test("a bad status fails every form, unless check is false", async () => {
    const command = shell("echo partial; exit 3");
    const failed = { name: "Failed", command, status: exited(3), message: expect.stringContaining("code 3") };
    for (const run of [() => Process.pread(command), () => Process.preadLine(command), () => Process.pmap(command, "")])
      await expect(run()).rejects.toMatchObject({ ...failed, output: "partial\n" });
    await expect(Process.pwrite(command, "", { stdout: "devNull" })).rejects.toMatchObject(failed);
    await expect(Process.pwriteLines(command, [], { stdout: "devNull" })).rejects.toMatchObject(failed);
    for (const lines of [Process.preadLines(command), Process.pmapLines(command, [])]) {
      expect(await Stream.next(lines)).toBe("partial");
      await expect(Stream.next(lines)).rejects.toMatchObject(failed);
    }
    await expect(Process.pread(shell("kill -KILL $$"))).rejects.toMatchObject({ status: KILLED });
    await expect(Process.pread(command)).rejects.toThrow(Process.Failed);
    expect(await Process.pread(command, { check: false })).toBe("partial\n");
  });

  testBothWays("a child may leave its input unread, even one that never ends", function* () {
    expect(yield* Process.pmap(["head", "-c1"], "x".repeat(1 << 21))).toBe("x");
    const [lines, push] = Stream.create<string>();
    push("only");
    expect(yield* Stream.toArray(Process.pmapLines(["head", "-1"], lines))).toEqual(["only"]);
  });

  test("a failing input kills the child, and is the failure", async () => {
    const broken = () => Stream.from<string>(() => Lwt.map(() => raise(), Lwt.pause()));
    await expect(Process.pwriteLines(HANG, broken())).rejects.toBe(boom);
    await expect(Stream.toArray(Process.pmapLines(HANG, broken()))).rejects.toBe(boom);
  });

  testBothWays("a generator of lines is closed when the child takes no more", function* () {
    const closed = vi.fn();
    function* endless() {
      try {
        for (;;) yield "x".repeat(1000);
      } finally {
        closed();
      }
    }
    yield* Process.pwriteLines(["head", "-c1"], endless(), { stdout: "devNull" });
    expect(closed).toHaveBeenCalledOnce();
    expect(yield* failureOf(Process.pwriteLines(HANG, endless(), { timeout: 1 }))).toBeInstanceOf(Process.TimedOut);
    expect(closed).toHaveBeenCalledTimes(2);
  });

  testBothWays("a canceled read of lines loses none, and releasing the stream kills the child", function* () {
    const [questions, ask] = Stream.create<string>();
    const answers = Process.pmapLines(shell("read line; echo $line; exec sleep 60"), questions);
    Lwt.cancel(Stream.next(answers));
    ask("hello");
    expect(yield* Stream.next(answers)).toBe("hello");
    void answers[Symbol.asyncIterator]().return!();
    yield* until(() => children().length === 0);
  });
});

describe("ending", () => {
  const FORMS = {
    exec: (options) => Process.exec(HANG, options),
    pread: (options) => Process.pread(HANG, options),
    pwrite: (options) => Process.pwrite(HANG, "x".repeat(1 << 20), options),
    pmap: (options) => Process.pmap(HANG, "x".repeat(1 << 20), options),
    withProcess: (options) => Process.withProcess(HANG, (child) => Io.readLine(child.stdout), options),
    "withProcess, async": (options) => Process.withProcess(HANG, async (child) => Io.readLine(child.stdout), options),
    "withProcess, closing": (options) => Process.withProcess(HANG, () => Lwt.return(), options),
  };
  for (const [name, start] of Object.entries(FORMS))
    test(`${name}: cancellation and a timeout end it only once the child is reaped`, async () => {
      const thread = start({});
      expect(children()).toHaveLength(1);
      Lwt.cancel(thread);
      Lwt.cancel(thread);
      await expect(thread).rejects.toThrow(Lwt.Canceled);
      expect(children()).toEqual([]);
      await expect(start({ timeout: 1 })).rejects.toThrow(Process.TimedOut);
      expect(children()).toEqual([]);
    });

  testBothWays(
    "a child that prints, leaves a helper holding its stdout and hangs times out with its output",
    function* () {
      const path = tempFile();
      using clock = Clock.virtual();
      const script = 'echo started; sleep 60 & echo $! > "$0"; exec sleep 60';
      const reading = Process.pread(["sh", "-c", script, path], { timeout: 200, stderr: "devNull" });
      while (!readFileSync(path, "utf8").endsWith("\n")) yield* Lwt.pause();
      const helper = Number(readFileSync(path, "utf8"));
      onTestFinished(() => void process.kill(helper, "SIGKILL"));
      clock.advance(200);
      const error = yield* failureOf(reading);
      expect(error).toBeInstanceOf(Lwt.Timeout);
      expect(error).toMatchObject({ name: "TimedOut", output: "started\n" });
      expect(children()).toEqual([]);
      expect(existsSync(`/proc/${helper}/fd/1`)).toBe(true);
    },
  );

  test("a stream of lines times out after the lines so far, and a finished run leaves no timer", async () => {
    using clock = Clock.virtual();
    await Process.pread(["true"], { timeout: 100 });
    await Process.openProcessNone(["true"], { timeout: 100 }).close();
    expect(clock.pending()).toBe(0);
    const lines = Process.preadLines(shell("echo one; exec sleep 60"), { timeout: 100 });
    expect(await Stream.next(lines)).toBe("one");
    const next = Stream.next(lines);
    clock.advance(100);
    await expect(next).rejects.toThrow(Process.TimedOut);
  });

  testBothWays("the with forms close and wait after a return, and kill after a failure", function* () {
    const path = tempFile();
    yield* Process.withProcessOut(["sort", "-o", path], (child) => Io.write(child.stdin, "b\na\n"));
    expect(readFileSync(path, "utf8")).toBe("a\nb\n");
    expect(yield* Process.withProcessIn(["yes"], (child) => Io.readLine(child.stdout))).toBe("y");
    expect(yield* Process.withProcessFull(shell("echo e >&2"), (child) => Io.read(child.stderr))).toBe("e\n");
    expect(yield* failureOf(Process.withProcessNone(HANG, () => raise()))).toBe(boom);
  });

  testBothWays("an open child converses, and closes more than once", function* () {
    const child = Process.openProcess(["cat"]);
    yield* Io.writeLine(child.stdin, "ping");
    expect(yield* Io.readLine(child.stdout)).toBe("ping");
    expect(yield* Lwt.all([child.close(), child.close()])).toEqual([exited(0), exited(0)]);
    expect(child.state).toEqual(exited(0));
    expect(yield* Process.openProcessNone(HANG, { timeout: 1 }).status).toEqual(KILLED);
  });

  testBothWays("openProcessIn gives the output alone, and closing ends a child that has more to say", function* () {
    const child = Process.openProcessIn(shell("echo one; echo two; exit 4"));
    expect("stdin" in child).toBe(false);
    expect(yield* Stream.toArray(Io.readLines(child.stdout))).toEqual(["one", "two"]);
    expect(yield* child.close()).toEqual(exited(4));
    const endless = Process.openProcessIn(["yes"]);
    expect(yield* Io.readLine(endless.stdout)).toBe("y");
    expect(yield* endless.close()).toEqual({ kind: "Signaled", signal: "SIGPIPE" });
  });

  test("a child that has been reaped is never signaled", async () => {
    const child = Process.openProcessNone(HANG);
    expect(() => child.kill("TERM" as never)).toThrow(misuse(/a signal/));
    child.kill();
    expect(await child.status).toEqual({ kind: "Signaled", signal: "SIGTERM" });
    using signals = vi.spyOn(native as any, "signalChild");
    child.terminate();
    await child.close();
    expect(signals).not.toHaveBeenCalled();
  });

  testBothWays("waitpid can be canceled, and the status outlives a child that no one waited for", function* () {
    const child = Process.openProcessOut(shell("read line; exit 7"));
    const first = Unix.waitpid(child.pid);
    Lwt.cancel(first);
    expect(yield* failureOf(first)).toBeInstanceOf(Lwt.Canceled);
    yield* Io.close(child.stdin);
    yield* until(() => children().length === 0);
    expect(yield* Unix.waitpid(child.pid)).toEqual(exited(7));
  });
});

describe("beside the rest of Node", () => {
  test("our children and those of child_process each get their own status", async () => {
    const codes = Array.from({ length: 30 }, (_, index) => index + 1);
    const theirs = codes.map((code) => promisify(execFile)("sh", ["-c", `exit ${code}`]));
    const caught = theirs.map((run) => run.catch((error) => error.code));
    const ours = Lwt.all(codes.map((code) => Process.exec(shell(`exit ${code}`))));
    await expect(Unix.waitpid(theirs[0]!.child.pid!)).rejects.toMatchObject({ code: "ECHILD" });
    expect(await ours).toEqual(codes.map(exited));
    expect(await Promise.all(caught)).toEqual(codes);
  });

  test("children run in a worker, and leave no zombie when it is terminated", async () => {
    const ended = await runProgram([fixture(import.meta.url, "children.mjs"), "worker"]);
    expect(ended).toMatchObject({ status: 0, stdout: "FROM A WORKER\nreaped\n", stderr: "" });
  });
});
