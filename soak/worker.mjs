// A worker of scenarios/workers.mjs. It passes a text through a file and a server of its own, and hands it back.
import { join } from "node:path";
import { parentPort, workerData } from "node:worker_threads";
import { Lwt } from "lwt-ts";
import { Io, Main } from "lwt-ts/unix";

const throughFile = Lwt.fn(function* (directory) {
  const path = join(directory, "text");
  yield* Io.linesToFile(path, [workerData.text]);
  return yield* Io.withFile(path, Io.readLine);
});

const echo = ([input, output]) => Lwt.bind(Io.readLine(input), (line) => Io.write(output, line));

const main = Lwt.fn(function* () {
  const text = yield* Io.withTempDir(throughFile);
  const server = yield* Io.establishServer({ host: "127.0.0.1", port: 0 }, echo);
  const echoed = yield* Io.withConnection(server.address, ([input, output]) =>
    Lwt.bind(Io.writeLine(output, text), () => Io.read(input)),
  );
  yield* Io.shutdownServer(server, { connections: "wait" });
  return echoed;
});

parentPort.postMessage(workerData.runner === "run" ? await Main.run(main) : Main.runSync(main));
