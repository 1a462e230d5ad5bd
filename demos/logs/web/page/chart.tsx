import { E, S, scope } from "lwt-ts/react";
import type { JSX } from "preact";
import uPlot from "uplot";
import { grouped } from "../../../common/format.js";
import { history, shown } from "./state.js";

const LEAST_SECONDS = 30;

const points = S.map(({ end, counts, serverErrors }): uPlot.AlignedData => {
  // A young log fills the chart, instead of huddling at its right edge.
  const first = counts.findIndex((count) => count > 0);
  const recent = counts.slice(-Math.max(LEAST_SECONDS, counts.length - first));
  return [recent.map((_count, index) => end - recent.length + 1 + index), recent, serverErrors.slice(-recent.length)];
}, history);

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** The time of day, by the viewer's clock. */
export function timeOfDay(unixMs: number): string {
  return new Date(unixMs).toTimeString().slice(0, 8);
}

function options(box: HTMLElement): uPlot.Options {
  const style = getComputedStyle(box);
  const color = (name: string) => (): string => style.getPropertyValue(name);
  const axis = { stroke: color("--muted"), font: `12px ${style.fontFamily}`, ticks: { show: false } };
  return {
    width: box.clientWidth,
    height: box.clientHeight,
    padding: [10, 24, 0, 0],
    cursor: { y: false, drag: { x: false } },
    scales: { y: { range: (_plot, _min, max) => [0, Math.max(max * 1.15, 5)] } },
    axes: [
      {
        ...axis,
        size: 28,
        space: 76,
        grid: { show: false },
        values: (_plot, times) => times.map((time) => timeOfDay(time * 1000)),
      },
      {
        ...axis,
        size: 40,
        space: 36,
        grid: { stroke: color("--line"), width: 1 },
        values: (_plot, counts) => counts.map((count) => compact.format(count)),
      },
    ],
    series: [
      { label: "Time", value: (_plot, time) => (time === null ? "" : timeOfDay(time * 1000)) },
      {
        label: "Requests",
        value: (_plot, count) => (count === null ? "" : grouped(count)),
        stroke: color("--accent"),
        fill: color("--wash"),
        width: 2,
        points: { show: false },
      },
      {
        label: "5xx",
        value: (_plot, count) => (count === null ? "" : grouped(count)),
        stroke: color("--bad"),
        width: 1.5,
        points: { show: false },
      },
    ],
  };
}

/** A notifier draws the chart, so it needs no help from Preact. */
function mount(box: HTMLElement | null): (() => void) | undefined {
  if (!box) return undefined;
  const plot = new uPlot(options(box), points.value, box);
  const sizes = new ResizeObserver(() => plot.setSize({ width: box.clientWidth, height: box.clientHeight }));
  sizes.observe(box);
  const drawing = scope(() => {
    S.notify((data) => plot.setData(data), points);
    E.notify(() => plot.redraw(), E.fromEventTarget(matchMedia("(prefers-color-scheme: dark)"), "change"));
  });
  return () => {
    drawing.dispose();
    sizes.disconnect();
    plot.destroy();
  };
}

const description = S.map(
  ({ counts }) => `Over the last ${counts.length} seconds, at most ${grouped(Math.max(0, ...counts))}`,
  history,
);

const oldDate = S.map(
  ({ perSecond: { end }, live }) => (live || end === 0 ? "" : ` on ${new Date(end * 1000).toDateString()}`),
  shown,
);

export function Chart(): JSX.Element {
  return (
    <section class="chart">
      <h2>
        Requests a second{oldDate}, and <span data-class="5">5xx</span>
      </h2>
      <div ref={mount} role="img" aria-label={description} />
    </section>
  );
}
