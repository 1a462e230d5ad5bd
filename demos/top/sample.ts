// What a source of figures gives.
import type { Thread } from "lwt-ts";

/** Bytes, as `free` counts them. */
export interface Memory extends Readonly<Record<"total" | "used" | "cached" | "swapTotal" | "swapUsed", number>> {
  /** The figures are those of a container, and `total` is its limit. */
  readonly limited?: boolean;
}

/** The machine's counters at one moment. Rates come from two of these. */
export interface Counters {
  readonly at: number;
  /** Ticks since boot. */
  readonly cores: readonly { readonly name: string; readonly busy: number; readonly total: number }[];
  /** Present in a container that may use only so many cores' worth of time, such as 1.5. */
  readonly cpuLimit?: { readonly cores: number; readonly usedSeconds: number } | undefined;
  readonly memory: Memory;
  /** Bytes since boot, each counted once. */
  readonly received: number;
  readonly sent: number;
  /** The source cannot count traffic, so `received` and `sent` mean nothing. */
  readonly trafficUnknown?: boolean;
}

export interface Process {
  readonly pid: number;
  /** With the pid, it tells a process from a later one that has the same number. */
  readonly started: number;
  readonly parent: number;
  /** A thread of the kernel, which has no program and no memory of its own. */
  readonly isKernel: boolean;
  /** The effective user's name, or the number of one that has none. */
  readonly user: string;
  readonly name: string;
  /** All of it, which can be megabytes. */
  readonly command: string;
  readonly state: string;
  /** 0 where the source cannot tell. */
  readonly threads: number;
  readonly cpuSeconds: number;
  readonly residentBytes: number;
}

/** The processes at one moment. */
export interface Census {
  readonly at: number;
  readonly load: string;
  readonly uptimeSeconds: number;
  readonly processes: ReadonlyMap<number, Process>;
}

export interface Sample {
  readonly counters: Counters;
  readonly census: Census;
}

export interface Source {
  readonly counters: () => Thread<Counters>;
  readonly census: () => Thread<Census>;
}
