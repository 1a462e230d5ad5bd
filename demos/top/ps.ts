// The figures where there is no /proc: from `node:os` and `ps`, and on macOS from its own commands too.
import { cpus, freemem, loadavg, totalmem, uptime } from "node:os";
import { Clock, Lwt } from "lwt-ts";
import { Process as Child, Unix } from "lwt-ts/unix";
import { UserError } from "../common/cli.js";
import { ask } from "./ask.js";
import { field } from "./files.js";
import type { Census, Counters, Memory, Process, Source } from "./sample.js";
import { userNamer } from "./users.js";

/** Each has a flag to itself, since BSD's `ps` takes all that follows "=" for a title. The name may hold spaces. */
const COLUMNS = ["pid", "ppid", "uid", "state", "rss", "time", "lstart", "ucomm"].flatMap((name) => ["-o", `${name}=`]);
const LINE = /^ *(\d+) +(\d+) +(-?\d+) +(\S)\S* +(\d+) +([\d:.-]+) +(\w+ +\w+ +\d+ +[\d:]+ +\d+) *(.*)$/;

type Listed = Omit<Process, "user" | "command"> & { readonly uid: number };

/** Linux writes "1-02:03:04", and macOS "1563:04.25". */
function parseTime(text: string): number {
  const [clock, days = 0] = text.split("-").reverse();
  return Number(days) * 86_400 + clock!.split(":").reduce((sum, part) => sum * 60 + Number(part), 0);
}

export function parsePs(output: string): Listed[] {
  return Array.from(output.match(/.+/g) ?? [], (line) => {
    const [, pid, parent, uid, state, rss, time, started, name] = LINE.exec(line) ?? [];
    if (pid === undefined) throw new UserError(`cannot read this line from ps: ${JSON.stringify(line)}`);
    return {
      pid: Number(pid),
      parent: Number(parent),
      // Linux's kernel threads descend from pid 2, and other systems list the kernel as pid 0.
      isKernel: pid === "0" || (rss === "0" && state !== "Z" && (pid === "2" || parent === "2")),
      uid: Number(uid),
      started: Date.parse(`${started} UTC`),
      name: name!.trim(),
      state: state!,
      threads: 0,
      cpuSeconds: parseTime(time!),
      residentBytes: Number(rss) * 1024,
    };
  });
}

function* ps(...args: string[]): Lwt.Steps<string> {
  try {
    const env = { ...process.env, LC_ALL: undefined, LC_TIME: "C", LC_NUMERIC: "C" };
    return yield* Child.pread(["ps", "-A", "-ww", ...args], { env, stdin: "devNull", stderr: "devNull" });
  } catch (error) {
    if (!(error instanceof Unix.UnixError || error instanceof Child.Failed)) throw error;
    throw new UserError(`cannot list processes with ps: ${error.message}`);
  }
}

function censusTaker(): Source["census"] {
  const nameUser = userNamer();
  let previous = new Map<number, Process>();
  return Lwt.fn(function* (): Lwt.Steps<Census> {
    const at = Clock.now();
    const processes = new Map<number, Process>();
    let commands: Map<number, string> | undefined;
    for (const { uid, ...listed } of parsePs(yield* ps(...COLUMNS))) {
      if (listed.parent === process.pid && listed.name === "ps") continue;
      const known = previous.get(listed.pid);
      let command = known?.started === listed.started && known.name === listed.name ? known.command : undefined;
      if (command === undefined) {
        commands ??= parseCommands(yield* ps("-o", "pid=", "-o", "args="));
        command = commands.get(listed.pid) ?? "";
      }
      processes.set(listed.pid, { ...listed, command, user: yield* nameUser(uid) });
    }
    previous = processes;
    const load = loadavg().map((average) => average.toFixed(2));
    return { at, load: load.join(" "), uptimeSeconds: uptime(), processes };
  });
}

function parseCommands(output: string): Map<number, string> {
  return new Map(Array.from(output.matchAll(/^ *(\d+) +(.*)/gm), ([, pid, command]) => [Number(pid), command!]));
}

/** From macOS's `vm_stat` and `sysctl vm.swapusage`, as Activity Monitor counts. */
export function parseMacMemory(total: number, vmStat: string, swapUsage: string): Memory {
  const pageBytes = Number(/page size of (\d+)/.exec(vmStat)?.[1]);
  const size = (name: string): number => field(vmStat, name) * pageBytes;
  const swap = (name: string): number => Number(new RegExp(`${name} = ([\\d.]+)M`).exec(swapUsage)?.[1] ?? 0) * 2 ** 20;
  const purgeable = size("Pages purgeable");
  return {
    total,
    used: size("Anonymous pages") - purgeable + size("Pages wired down") + size("Pages occupied by compressor"),
    cached: size("File-backed pages") + purgeable,
    swapTotal: swap("total"),
    swapUsed: swap("used"),
  };
}

/** From macOS's `netstat -ibn`, which repeats an interface for each address. Only those named "en" are devices. */
export function parseMacTraffic(netstat: string): Pick<Counters, "received" | "sent"> {
  const totals = { received: 0, sent: 0 };
  for (const line of netstat.match(/^en\d+\*? .*<Link#.*\S/gm) ?? []) {
    const counts = line.split(/ +/);
    totals.received += Number(counts.at(-5));
    totals.sent += Number(counts.at(-2));
  }
  return totals;
}

const readCounters = Lwt.fn(function* (): Lwt.Steps<Counters> {
  const total = totalmem();
  const counters = {
    at: Clock.now(),
    cores: cpus().map(({ times: { user, nice, sys, irq, idle } }, index) => {
      const busy = user + nice + sys + irq;
      return { name: String(index), busy, total: busy + idle };
    }),
    memory: { total, used: total - freemem(), cached: 0, swapTotal: 0, swapUsed: 0 },
    received: 0,
    sent: 0,
    trafficUnknown: true,
  };
  if (process.platform !== "darwin") return counters;
  const vmStat = yield* ask(["/usr/bin/vm_stat"]);
  const swapUsage = yield* ask(["/usr/sbin/sysctl", "vm.swapusage"]);
  const netstat = yield* ask(["/usr/sbin/netstat", "-ibn"]);
  return {
    ...counters,
    memory: vmStat ? parseMacMemory(total, vmStat, swapUsage) : counters.memory,
    ...parseMacTraffic(netstat),
    trafficUnknown: netstat === "",
  };
});

export function psSource(): Source {
  return { counters: readCounters, census: censusTaker() };
}
