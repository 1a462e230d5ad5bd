// Reads Linux's /proc. The formats are those of proc(5).
import { Clock, Lwt, type Thread } from "lwt-ts";
import { Io } from "lwt-ts/unix";
import { UserError } from "../common/cli.js";
import { findLimits } from "./cgroup.js";
import { field, Files, isAbsent } from "./files.js";
import { outerInterfaces } from "./interfaces.js";
import type { Census, Counters, Memory, Process, Source } from "./sample.js";
import { userNamer } from "./users.js";

/** The kernel reports CPU time in these units on every architecture that Node runs on. */
export const TICKS_A_SECOND = 100;
/** Among a process's flags. */
const PF_KTHREAD = 0x20_0000;
/** What seldom changes is trusted for this many milliseconds: a container's limits, a process's user and command. */
const TRUSTED_FOR = 5000;

export function parseCores(stat: string): Counters["cores"] {
  return Array.from(stat.matchAll(/^cpu(\d+) (.*)/gm), ([, name, fields]) => {
    // The fields after the eighth count guests, whose time is already in the first two.
    const ticks = fields!.split(" ", 8).map(Number);
    const total = ticks.reduce((sum, count) => sum + count, 0);
    return { name: name!, total, busy: total - ticks[3]! - ticks[4]! };
  });
}

function parseMemory(meminfo: string): Memory {
  const size = (name: string): number => field(meminfo, name) * 1024;
  return {
    total: size("MemTotal"),
    used: size("MemTotal") - (size("MemAvailable") || size("MemFree")),
    cached: size("Cached") + size("Buffers") + size("SReclaimable"),
    swapTotal: size("SwapTotal"),
    swapUsed: size("SwapTotal") - size("SwapFree"),
  };
}

export function parseNetwork(dev: string, counted?: ReadonlySet<string>): Pick<Counters, "received" | "sent"> {
  const totals = { received: 0, sent: 0 };
  for (const [, name, fields] of dev.matchAll(/^ *(\S+): *(.*)/gm)) {
    if (name === "lo" || counted?.has(name!) === false) continue;
    const counts = fields!.split(/ +/).map(Number);
    totals.received += counts[0]!;
    totals.sent += counts[8]!;
  }
  return totals;
}

/** The name may hold anything, spaces and brackets too, so the fields are found from the last bracket. */
export function parseProcess(stat: string, pageBytes: number): Omit<Process, "command" | "user"> | undefined {
  const close = stat.lastIndexOf(")");
  const fields = stat.slice(close + 2).split(" ");
  if (close < 0 || fields.length < 22) return undefined;
  const at = (number: number): number => Number(fields[number - 3]);
  return {
    pid: parseInt(stat),
    started: at(22),
    parent: at(4),
    isKernel: (at(9) & PF_KTHREAD) !== 0,
    name: stat.slice(stat.indexOf("(") + 1, close),
    state: fields[0]!,
    threads: at(20),
    cpuSeconds: (at(14) + at(15)) / TICKS_A_SECOND,
    residentBytes: at(24) * pageBytes,
  };
}

function countersReader(files: Files): Source["counters"] {
  let limits = { at: Clock.now(), ...findLimits(files) };
  let interfaces = { names: "", counted: new Set<string>() };
  return () => {
    const at = Clock.now();
    const cores = parseCores(files.poll("/proc/stat"));
    if (cores.length === 0) return Lwt.fail(new UserError("cannot read /proc/stat; try LWT_TOP_SOURCE=ps"));
    if (at - limits.at > TRUSTED_FOR) limits = { at, ...findLimits(files) };
    const dev = files.poll("/proc/net/dev", "table");
    const names = dev.match(/\S+(?=:)/g) ?? [];
    if (names.join() !== interfaces.names) interfaces = { names: names.join(), counted: outerInterfaces(files, names) };
    return Lwt.return({
      at,
      cores,
      cpuLimit: limits.cpu(cores.length),
      memory: limits.memory(parseMemory(files.poll("/proc/meminfo"))),
      ...parseNetwork(dev, interfaces.counted),
      trafficUnknown: dev === "",
    });
  };
}

/** What the last census found of a process. */
interface Known {
  readonly path: string;
  readonly stat: string;
  readonly process: Process;
  /** When its user and command were read. */
  readonly readAt: number;
  /** When to read them again: never, unless it has run since. */
  readonly staleAt: number;
}

/** This file alone goes through the thread pool: it is in the process's own memory, which may be swapped out. */
function* readCommand(path: string): Lwt.Steps<string> {
  try {
    return (yield* Io.withFile(path, (channel) => Io.read(channel))).replaceAll("\0", " ").trim();
  } catch (error) {
    if (isAbsent(error)) return "";
    throw error;
  }
}

function censusReader(files: Files): Source["census"] {
  const pageBytes = (field(files.read("/proc/self/smaps"), "KernelPageSize") || 4) * 1024;
  const nameUser = userNamer(files.read("/etc/passwd"));
  let previous = new Map<string, Known>();

  /** Gives `undefined` for a process that has vanished, or that we may not see. */
  function* update(path: string, stat: string, known: Known | undefined, at: number): Lwt.Steps<Known | undefined> {
    const now = parseProcess(stat, pageBytes);
    if (!now) return undefined;
    if (known?.process.started === now.started && known.process.name === now.name && at < known.staleAt) {
      const { readAt, process } = known;
      return { path, stat, process: { ...process, ...now }, readAt, staleAt: readAt + TRUSTED_FOR };
    }
    const uid = /^Uid:\s+\d+\s+(\d+)/m.exec(files.read(`/proc/${now.pid}/status`))?.[1];
    if (uid === undefined) return undefined;
    const user = yield* nameUser(Number(uid));
    const command = yield* readCommand(`${files.root}/proc/${now.pid}/cmdline`);
    return { path, stat, process: { ...now, user, command }, readAt: at, staleAt: Infinity };
  }

  return Lwt.fn(function* (): Lwt.Steps<Census> {
    const at = Clock.now();
    // All are read before any wait, so that they belong to one moment. A process's file stays open from its second
    // census, so neither a brief process nor a single census holds any.
    const stats = files
      .list("/proc")
      .filter((name) => Number(name) > 0)
      .map((name) => {
        const known = previous.get(name);
        const path = known?.path ?? `/proc/${name}/stat`;
        return { name, known, path, stat: known ? files.poll(path) : files.read(path) };
      });
    const current = new Map<string, Known>();
    const processes = new Map<number, Process>();
    for (const { name, known, path, stat } of stats) {
      const next = known?.stat === stat && at < known.staleAt ? known : yield* update(path, stat, known, at);
      if (next) {
        current.set(name, next);
        processes.set(next.process.pid, next.process);
      } else files.close(path);
    }
    for (const [name, { path }] of previous) if (!current.has(name)) files.close(path);
    previous = current;
    const load = files.poll("/proc/loadavg").split(" ", 3).join(" ");
    return { at, load, uptimeSeconds: parseFloat(files.poll("/proc/uptime")), processes };
  });
}

/** Shared, since the machine-wide files stay open for the life of the process. */
const thisMachine = new Files();

/** Reads this machine, or the /proc, /sys and /etc that are among `files`. */
export function procSource(files = thisMachine): Source {
  return { counters: countersReader(files), census: censusReader(files) };
}

/** One reading of this machine's counters. */
export function readCounters(): Thread<Counters> {
  return countersReader(thisMachine)();
}

/** Gives the function that takes a census of this machine. */
export function censusTaker(): Thread<Source["census"]> {
  return Lwt.return(censusReader(thisMachine));
}
