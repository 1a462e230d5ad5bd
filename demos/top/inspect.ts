// What is too costly to read of every process, and so is read of one when it is opened.
import { bytes, grouped, localTime } from "../common/format.js";
import { field, Files } from "./files.js";
import { parseProcess, TICKS_A_SECOND } from "./proc.js";
import type { Process } from "./sample.js";

/** One with no value is not shown. */
export type Fact = readonly [label: string, value: string];

/** Gives nothing without /proc, or if the process has ended. What we may not see has no value. */
export function inspect({ pid, started }: Pick<Process, "pid" | "started">, files = new Files()): Fact[] {
  const at = `/proc/${pid}`;
  const age = parseFloat(files.read("/proc/uptime")) - started / TICKS_A_SECOND;
  const open = files.list(`${at}/fd`).length;
  const limit = field(files.read(`${at}/limits`), "Max open files");
  const swapped = field(files.read(`${at}/status`), "VmSwap") * 1024;
  const io = files.read(`${at}/io`);
  const facts: Fact[] = [
    ["Started", Number.isNaN(age) ? "" : localTime(Date.now() - age * 1000)],
    ["Program", files.link(`${at}/exe`)],
    ["Directory", files.link(`${at}/cwd`)],
    ["Cgroup", /^0::(\/.+)/m.exec(files.read(`${at}/cgroup`))?.[1] ?? ""],
    ["Files", open > 0 ? `${grouped(open)} open${limit > 0 ? ` of ${grouped(limit)}` : ""}` : ""],
    ["Disk", io && `${bytes(field(io, "read_bytes"))} read, ${bytes(field(io, "write_bytes"))} written`],
    ["Swapped", swapped > 0 ? bytes(swapped) : ""],
  ];
  // Checked last, so that none of it is of a later process with the same pid.
  return parseProcess(files.read(`${at}/stat`), 0)?.started === started ? facts : [];
}
