// Floods lwt-logs through a pipe, in a real pseudo-terminal, while typing in its filter. Linux only.
// Usage: npm run build && node bench/logs.mjs [LINES]    It runs with LINES (default 1,000,000), then ten times as many.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { spawn } from "@lydell/node-pty";
import xterm from "@xterm/headless";

const MAIN = fileURLToPath(new URL("../dist/demos/logs/main.js", import.meta.url));
const FPS = 10;
const BLOCK = 10_000;
const DEADLINE = 120_000;

/** Writes Combined lines. One in ten is an error, and one in five has a path that never comes again. */
async function generate(lines) {
  const text = Array.from({ length: BLOCK }, (_, n) => {
    const path = n % 5 === 0 ? `/item/@@@@@@/${n}` : `/page/${n % 97}?from=${n}`;
    const head = `203.0.113.${n % 250} - - [10/Oct/2025:13:55:${10 + Math.floor(n / 250)} +0200]`;
    return `${head} "GET ${path} HTTP/1.1" ${n % 10 === 3 ? 404 : 200} ${n} "https://example.com/" "Mozilla/5.0 (X11; Linux x86_64)"\n`;
  }).join("");
  const block = Buffer.from(text);
  const holes = [...text.matchAll(/@{6}/g)].map(({ index }) => index);
  for (let round = 0; round < lines / BLOCK; round++) {
    const stamp = String(round).padStart(6, "0");
    for (const hole of holes) block.write(stamp, hole);
    await new Promise((resolve) => process.stdout.write(block, resolve));
  }
}

async function measure(lines) {
  // At its exit, Node resets any terminal that it has open, so the generator gets none.
  const flood = `"$0" "$1" --generate ${lines} < /dev/null 2> /dev/null`;
  const script = `${flood} | sh -c 'printf "\\033]777;%s\\007" $$; exec "$@"' sh "$0" "$2" --fps ${FPS}`;
  const size = { cols: 120, rows: 40 };
  const pty = spawn("/bin/sh", ["-c", script, process.execPath, fileURLToPath(import.meta.url), MAIN], size);
  const terminal = new xterm.Terminal({ ...size, allowProposedApi: true });
  const row = (y) => terminal.buffer.active.getLine(y).translateToString(true);
  const changes = new EventTarget();
  /** When each new total reached the screen. */
  const frames = [];
  let pid;
  terminal.parser.registerOscHandler(777, (text) => Boolean((pid = Number(text))));
  pty.onData((data) =>
    terminal.write(data, () => {
      const total = Number(/([\d,]+) requests/.exec(row(0))?.[1].replaceAll(",", ""));
      if (total > (frames.at(-1)?.total ?? -1)) frames.push({ total, at: performance.now() });
      changes.dispatchEvent(new Event("change"));
    }),
  );
  const signal = AbortSignal.timeout(DEADLINE);
  async function until(holds) {
    while (!holds()) await once(changes, "change", { signal });
  }

  try {
    await until(() => frames.length > 0);
    pty.write("/");
    const prompt = () => row(size.rows - 2).trim();
    await until(() => prompt() === "/");
    const delays = [];
    for (let typed = true; frames.at(-1).total < lines; typed = !typed) {
      signal.throwIfAborted();
      const start = performance.now();
      pty.write(typed ? "e" : "\x7f");
      await until(() => prompt() === (typed ? "/e" : "/"));
      delays.push(performance.now() - start);
      await sleep(70);
    }
    delays.sort((a, b) => a - b);
    const seconds = (frames.at(-1).at - frames[0].at) / 1000;
    const gaps = frames.slice(1).map(({ at }, index) => at - frames[index].at);
    return {
      lines,
      "lines/s": Math.round((lines - frames[0].total) / seconds),
      "frames/s": Number((gaps.length / seconds).toFixed(1)),
      "longest gap, ms": Math.round(Math.max(...gaps)),
      keys: delays.length,
      "median key, ms": Math.round(delays[delays.length >> 1]),
      "slowest key, ms": Math.round(delays.at(-1)),
      "peak MiB": Math.round(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1] / 1024),
      load: Number(loadavg()[0].toFixed(1)),
    };
  } finally {
    pty.kill();
  }
}

if (process.argv[2] === "--generate") await generate(Number(process.argv[3]));
else {
  const lines = Math.ceil(Number(process.argv[2] ?? 1_000_000) / BLOCK) * BLOCK;
  if (!(lines >= 500_000 && lines <= 2_000_000)) throw new RangeError("LINES must be from 500000 to 2000000");
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);
  console.table([await measure(lines), await measure(10 * lines)]);
}
