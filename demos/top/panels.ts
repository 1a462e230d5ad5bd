// What stands above the table: CPU, memory and network. Inside a panel, the parts are placed by hand: these small views
// are made anew at each frame, and a layout for each would add a tenth to the monitor's own CPU.
import type { ReadonlySignal } from "@preact/signals-core";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { bytes, percent } from "../common/format.js";
import type { Machine, Rates } from "./model.js";

/** The least width of one core's name, bar and figure, with the gap after it. */
const CORE_COLUMNS = 18;
const SHARES = { max: 1, format: (share: number) => percent(share) };
/** An idle link's few bytes a second should not fill its chart. */
const LEAST_TRAFFIC = 16 * 1024;

/** Green, yellow or red, for a share from 0 to 1. */
export function heat(share: number): Term.Color {
  return share < 0.6 ? "green" : share < 0.85 ? "yellow" : "red";
}

function panel(title: string, note: () => string, draw: (zone: Term.Zone) => void): Ui.View {
  return Ui.box(
    () => [title, note() && [Term.reset, " ", note()]],
    (zone) => draw(zone.sub({ x: 1, columns: zone.columns - 2 })),
  );
}

function bar(name: string, share: number, label: string, color: Term.Color): Ui.View {
  return (zone) => Ui.gauge(share, { label, color })(zone.sub({ x: zone.text(0, 0, [Term.dim, name]) + 1 }));
}

/** A chart. On one row it has no scale, since a lone figure would be taken for a reading. */
function trend(values: Ui.Data<readonly number[]>, options: Ui.ChartOptions): Ui.View {
  return (zone) => Ui.chart(values, zone.rows > 1 ? options : { ...options, format: () => "" })(zone);
}

function coreBars(cores: Rates["cores"], laneCount: number): Ui.View {
  const nameWidth = cores.at(-1)?.name.length ?? 0;
  return (zone) => {
    const lanes = zone.splitColumns(Array<"*">(laneCount).fill("*"), { gap: 2 });
    cores.forEach(({ name, share }, index) => {
      const line = lanes[Math.floor(index / zone.rows)]!.sub({ y: index % zone.rows, rows: 1 });
      bar(name.padStart(nameWidth), share, percent(share).padStart(4), heat(share))(line);
    });
  };
}

/** With too many cores for a bar each, each gets one upright cell. */
function coreCells(cores: Rates["cores"]): Ui.View {
  return (zone) => {
    const perRow = Math.max(zone.columns, 1);
    cores.forEach(({ share }, index) => {
      zone.text(index % perRow, Math.floor(index / perRow), [Term.fg(heat(share)), "▁▂▃▄▅▆▇█"[Math.round(share * 7)]]);
    });
  };
}

function cpuPanel(machine: ReadonlySignal<Machine>): Ui.View {
  const chart = trend(() => machine.value.history.map(({ cpu }) => cpu), SHARES);
  const note = (): string => {
    const { rates, latest } = machine.value;
    const limit = latest.cpuLimit && ` of ${Number(latest.cpuLimit.cores.toFixed(2))} limit`;
    return `${percent(rates.cpu)}${limit ?? ""}`;
  };
  return panel("CPU", note, (zone) => {
    const { cores } = machine.value.rates;
    const lanes = Math.max(Math.floor(zone.columns / CORE_COLUMNS), 1);
    const barRows = Math.ceil(cores.length / lanes);
    // The chart keeps a third of the rows, unless even a cell for each core needs them.
    const hasBars = barRows <= (zone.rows * 2) / 3;
    const [above, below] = zone.splitRows([
      "*",
      hasBars ? barRows : Math.ceil(cores.length / Math.max(zone.columns, 1)),
    ]);
    chart(above);
    (hasBars ? coreBars(cores, Math.ceil(cores.length / barRows)) : coreCells(cores))(below);
  });
}

const NO_SWAP: Ui.View = (zone) => zone.text(0, 0, [Term.dim, "swap  none"]);

function memoryPanel(machine: ReadonlySignal<Machine>): Ui.View {
  const chart = trend(() => machine.value.history.map(({ memory }) => memory), { ...SHARES, color: "green" });
  const note = (): string => {
    const { total, limited } = machine.value.latest.memory;
    return `${percent(machine.value.rates.memory)} of ${bytes(total)}${limited ? " limit" : ""}`;
  };
  return panel("Memory", note, (zone) => {
    const { used, cached, total, swapUsed, swapTotal } = machine.value.latest.memory;
    const amount = (name: string, part: number, whole: number, color: Term.Color): Ui.View =>
      bar(name.padEnd(5), part / whole, bytes(part).padStart(7), color);
    const swap =
      zone.columns < 36
        ? amount("swap", swapUsed, swapTotal, "magenta")
        : bar("swap ", swapUsed / swapTotal, `${bytes(swapUsed)} of ${bytes(swapTotal)}`, "magenta");
    // A source that cannot count the cache cannot count swap either, and gives 0 for both.
    const bars = [amount("used", used, total, heat(used / total))];
    if (cached > 0 || swapTotal > 0) bars.push(amount("cache", cached, total, "blue"), swapTotal > 0 ? swap : NO_SWAP);
    const chartRows = zone.rows - bars.length;
    chart(zone.sub({ rows: chartRows }));
    bars.forEach((line, index) => line(zone.sub({ y: chartRows + index, rows: 1 })));
  });
}

const DIRECTIONS = [
  { arrow: "↓", rate: "receiving", total: "received", color: "blue" },
  { arrow: "↑", rate: "sending", total: "sent", color: "magenta" },
] as const;
type Direction = (typeof DIRECTIONS)[number];

function speed({ rates }: Machine, { arrow, rate, color }: Direction): Term.Styled {
  return [[Term.fg(color), arrow], ` ${bytes(rates[rate])}/s`];
}

function traffic(machine: ReadonlySignal<Machine>, direction: Direction): Ui.View {
  const { rate, total, color } = direction;
  return (zone) => {
    const { history, latest } = machine.value;
    const values = history.slice(-zone.columns).map((past) => past[rate]);
    // A power of two is a round number of KiB or MiB.
    const max = 2 ** Math.ceil(Math.log2(Math.max(LEAST_TRAFFIC, ...values)));
    zone.text(0, 0, [Term.dim, `Σ ${bytes(latest[total])}`], { align: "right" });
    zone.text(0, 0, speed(machine.value, direction));
    trend(values, { max, format: bytes, color })(zone.sub({ y: 1 }));
  };
}

function networkPanel(machine: ReadonlySignal<Machine>): Ui.View {
  const halves = Ui.rows(...DIRECTIONS.map((direction) => traffic(machine, direction)));
  const unknown = Ui.text([Term.dim, "Traffic is not counted on this system."], { wrap: true });
  return panel(
    "Network",
    () => "",
    (zone) => (machine.value.latest.trafficUnknown ? unknown : halves)(zone),
  );
}

/** The three panels, side by side. */
export function panels(machine: ReadonlySignal<Machine>): Ui.View {
  // The title of a container's memory is longer.
  const memoryExtent = (): Term.Extent => ({ min: machine.value.latest.memory.limited ? 32 : 26 });
  return Ui.columns(cpuPanel(machine), [memoryExtent, memoryPanel(machine)], [{ min: 25 }, networkPanel(machine)]);
}

/** The panels' main figures on one line. */
export function summary(machine: ReadonlySignal<Machine>): Ui.View {
  return (zone) => {
    const { rates, latest } = machine.value;
    const share = (name: string, value: number): Ui.View => bar(name, value, percent(value).padStart(4), heat(value));
    const speeds = DIRECTIONS.map((direction): Ui.Part => [13, Ui.text(["  ", speed(machine.value, direction)])]);
    const hasSpeeds = !latest.trafficUnknown && zone.columns >= 56;
    const line = Ui.columns(share(" CPU", rates.cpu), share("  Memory", rates.memory), ...(hasSpeeds ? speeds : []));
    line(zone.sub({ columns: zone.columns - 1 }));
  };
}
