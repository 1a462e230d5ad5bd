// Uses each part of the addon once. Prints the prebuild that was loaded, and fails at the first wrong result.
import { deepStrictEqual as equal } from "node:assert";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { Lwt } from "lwt-ts";
import { Io, Main, Preemptive, Process, Unix } from "lwt-ts/unix";

async function files() {
  const name = `lines-${process.pid}`;
  await Io.linesToFile(name, ["one", "two"]);
  equal(await Io.withFile(name, (channel) => Io.read(channel)), "one\ntwo\n");
  const { size, ino } = statSync(name);
  for (const stat of [Unix.stat, Unix.lstat]) {
    const found = await stat(name);
    equal([found.size, found.ino], [size, BigInt(ino)]);
    equal(await stat("missing").catch((error) => error.code), "ENOENT");
  }
  await Unix.unlink(name);
}

async function sockets() {
  const echo = ([input, output]) => Lwt.bind(Io.readLine(input), (line) => Io.writeLine(output, line));
  const server = await Io.establishServer({ host: "127.0.0.1", port: 0 }, echo);
  const reply = await Io.withConnection(server.address, async ([input, output]) => {
    await Io.writeLine(output, "ping");
    return Io.readLine(input);
  });
  equal(reply, "ping");
  await server[Symbol.asyncDispose]();
}

async function children() {
  equal(await Process.pmap(Process.shell("pwd; cat"), "in", { cwd: "/" }), "/\nin");
  equal(await Process.exec(Process.shell("exit 3")), { kind: "Exited", code: 3 });
  const group = Process.pread(Process.shell("sleep 60 | cat"), { timeout: 100, group: true, grace: 1000 });
  equal(await group.catch((error) => error.name), "TimedOut");
}

async function signals() {
  const [caught, tell] = Lwt.wait();
  const handler = Unix.onSignal("SIGUSR2", (signal) => Lwt.wakeup(tell, signal));
  process.kill(process.pid, "SIGUSR2");
  equal(await Main.run(caught), "SIGUSR2");
  handler.disable();
}

async function workers() {
  equal(await Preemptive.detach((n) => 2 * n, 21), 42);
  equal(await once(new Worker(new URL(import.meta.url)), "message"), ["from a worker"]);
}

if (isMainThread) {
  for (const part of [files, sockets, children, signals, workers]) await part();
  console.log(/[\w-]+\/[\w-]+\/lwt[.\w]*\.node/.exec(readFileSync("/proc/self/maps", "utf8"))[0]);
} else {
  parentPort.postMessage(Main.runSync(Process.preadLine(["echo", "from a worker"])));
}
