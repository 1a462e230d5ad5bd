// What the dashboard knows, as folds over samples.
import type { Census, Counters, Process, Sample } from "./sample.js";

/** Rates are taken over this many milliseconds: the kernel counts CPU time too coarsely for less. */
const WINDOW = 1000;
/** The charts gain a column this often, in milliseconds, or at each refresh if those are rarer. */
const COLUMN = 500;
const MAX_COLUMNS = 500;

export interface Rates {
  /** Shares from 0 to 1. `cpu` and `memory` are shares of a container's limits, where it has them. */
  readonly cpu: number;
  readonly cores: readonly { readonly name: string; readonly share: number }[];
  readonly memory: number;
  /** Bytes a second. */
  readonly receiving: number;
  readonly sending: number;
}

export interface Machine {
  /** Oldest first. */
  readonly window: readonly Counters[];
  readonly latest: Counters;
  readonly rates: Rates;
  readonly history: readonly Rates[];
}

/** Counters can step back, when an interface or a core goes away. */
function rate(amount: number, per: number): number {
  return per > 0 ? Math.max(amount / per, 0) : 0;
}

function ratesBetween(before: Counters, after: Counters): Rates {
  const seconds = (after.at - before.at) / 1000;
  const earlier = new Map(before.cores.map((core) => [core.name, core]));
  const cores = after.cores.map((core) => {
    const { busy, total } = earlier.get(core.name) ?? core;
    return { name: core.name, share: Math.min(rate(core.busy - busy, core.total - total), 1) };
  });
  const busyCores = cores.reduce((sum, { share }) => sum + share, 0);
  const { cpuLimit } = after;
  return {
    cpu: cpuLimit
      ? Math.min(rate(cpuLimit.usedSeconds - (before.cpuLimit ?? cpuLimit).usedSeconds, seconds * cpuLimit.cores), 1)
      : rate(busyCores, cores.length),
    cores,
    memory: rate(after.memory.used, after.memory.total),
    receiving: rate(after.received - before.received, seconds),
    sending: rate(after.sent - before.sent, seconds),
  };
}

export function startMachine(first: Counters): Machine {
  return { window: [first], latest: first, rates: ratesBetween(first, first), history: [] };
}

export function addCounters({ window, latest, history }: Machine, next: Counters): Machine {
  const recent = window.filter((sample) => sample === latest || next.at - sample.at <= WINDOW);
  const rates = ratesBetween(recent[0]!, next);
  const isNewColumn = history.length === 0 || Math.floor(next.at / COLUMN) > Math.floor(latest.at / COLUMN);
  return {
    window: [...recent, next],
    latest: next,
    rates,
    history: isNewColumn ? [...history.slice(1 - MAX_COLUMNS), rates] : history,
  };
}

export interface Row extends Process {
  /** 1 is one whole core. */
  readonly cpu: number;
}

export interface Table extends Census {
  readonly rows: readonly Row[];
  /** The censuses that the next rates may start from, oldest first. */
  readonly window: readonly Census[];
}

export function addCensus(previous: Census | Table, next: Census): Table {
  const window = "window" in previous ? previous.window : [previous];
  const recent = window.filter(({ at }) => at === previous.at || next.at - at <= WINDOW);
  const { at, processes } = recent[0]!;
  const rows = Array.from(next.processes.values(), (process): Row => {
    const known = processes.get(process.pid);
    const { pid, started, parent, isKernel, user, name, command, state, threads, cpuSeconds, residentBytes } = process;
    const cpu = rate(cpuSeconds - (known?.started === started ? known.cpuSeconds : 0), (next.at - at) / 1000);
    // Spelled out, since a spread for each process at each frame costs several times as much.
    return { pid, started, parent, isKernel, user, name, command, state, threads, cpuSeconds, residentBytes, cpu };
  });
  return { ...next, rows, window: [...recent, next] };
}

export interface Figures {
  readonly machine: Machine;
  readonly table: Table;
}

/** Every rate is 0 until a second sample is added. */
export function startFigures({ counters, census }: Sample): Figures {
  return { machine: startMachine(counters), table: addCensus(census, census) };
}

export function addSample({ machine, table }: Figures, { counters, census }: Sample): Figures {
  return { machine: addCounters(machine, counters), table: census.at === table.at ? table : addCensus(table, census) };
}
