// Reports the CPU and memory of the fleet's server, with no viewers, 100 and 1,000. Each sees every row, and answers at once.
// Usage: npm run build && node bench/fleet.mjs [SECONDS]    It waits that long (default 60) for the window to fill.
import { fork } from "node:child_process";
import { once } from "node:events";
import { cpus, loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "ws";

const FILL = 1000 * Number(process.argv[2] ?? 60);
const WARM_UP = 3000;
const WINDOW = 10_000;

/** Runs in the server, and answers each message with what the process has used. */
function probe() {
  process.on("message", (collect) => {
    const { user, system } = process.cpuUsage();
    const { rss } = process.memoryUsage();
    if (collect) globalThis.gc();
    process.send({ cpu: (user + system) / 1000, rss, heap: process.memoryUsage().heapUsed });
  });
  process.on("disconnect", () => process.exit());
}

const server = fork(new URL("../dist/demos/fleet/main.js", import.meta.url), {
  execArgv: ["--expose-gc", "--import", `data:text/javascript,${encodeURIComponent(`(${String(probe)})()`)}`],
  stdio: ["ignore", "pipe", "inherit", "ipc"],
});
const sockets = [];
const received = { patches: 0, bytes: 0 };

async function usage(collect) {
  server.send(collect);
  const [used] = await once(server, "message", { signal: AbortSignal.timeout(30_000) });
  return { ...used, ...received, seconds: performance.now() / 1000 };
}

async function addViewer({ host, origin }) {
  const socket = new WebSocket(`ws://${host}/rows`, { origin, skipUTF8Validation: true });
  socket.on("message", ({ length }) => {
    received.patches++;
    received.bytes += length;
    socket.send("ok");
  });
  sockets.push(socket);
  await once(socket, "message", { signal: AbortSignal.timeout(30_000) });
}

try {
  const url = new URL(String(await once(server.stdout, "data", { signal: AbortSignal.timeout(30_000) })).trim());
  await sleep(FILL);
  const table = {};
  for (const viewers of [0, 100, 1000]) {
    while (sockets.length < viewers) await addViewer(url);
    await sleep(WARM_UP);
    const before = await usage(false);
    await sleep(WINDOW);
    const after = await usage(true);
    const rate = (name) => (after[name] - before[name]) / (after.seconds - before.seconds);
    table[`${viewers} viewers`] = {
      "CPU, ms a second": Math.round(rate("cpu")),
      "resident, MiB": Math.round(after.rss / 2 ** 20),
      "live heap, MiB": Math.round(after.heap / 2 ** 20),
      "patches a second": Math.round(rate("patches")),
      "KiB a second": Math.round(rate("bytes") / 1024),
    };
  }
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`);
  console.table(table);
} finally {
  server.kill();
  for (const socket of sockets) socket.terminate();
}
