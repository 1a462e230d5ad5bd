// `App` runs once. Each signal in its JSX rewrites one text node or attribute by itself.
import "@preact/signals";
import type { ReadonlySignal } from "@preact/signals";
import { S } from "lwt-ts/react";
import { render, type JSX } from "preact";
import { bytes, grouped, percent } from "../../../common/format.js";
import { latency } from "../../format.js";
import { Chart } from "./chart.js";
import { ConfirmDialog } from "./confirm.js";
import { Notices, RecentErrors, Statuses, TopPaths } from "./panels.js";
import {
  errorCount,
  filter,
  history,
  link,
  rate,
  rendersOut,
  setFilter,
  setRate,
  shown,
  snapshotsIn,
} from "./state.js";

const LINK_LABELS = {
  connecting: "Connecting",
  live: "Connected",
  lost: "Reconnecting",
};

const FIGURES: Record<string, ReadonlySignal<string>> = {
  Requests: S.map(({ requests }) => grouped(requests), shown),
  "Last second": S.map(({ counts }) => grouped(counts.at(-1) ?? 0), history),
  Sent: S.map((snapshot) => bytes(snapshot.bytes), shown),
  Errors: S.l2((count, { requests }) => percent(count / (requests || 1), 1), errorCount, shown),
  "Latency, p95": S.map((snapshot) => (snapshot.latency ? latency(snapshot.latency.p95) : "–"), shown),
  "Malformed lines": S.map(({ malformed }) => grouped(malformed), shown),
};

function App(): JSX.Element {
  const state = S.map((now) => now.state, link);
  return (
    <>
      <header>
        <img src="icon.svg" alt="" />
        <h1>Access log</h1>
        <p class="source">{S.map(({ source }) => source, shown)}</p>
        <p class="link" data-state={state}>
          <span role="status">{S.map((name) => LINK_LABELS[name], state)}</span>
          {S.map((now) => (now.state === "lost" ? `, attempt ${now.attempt}` : ""), link)}
        </p>
      </header>
      <main>
        <div class="controls">
          <input
            type="search"
            aria-label="Filter"
            placeholder="Filter by words, a status (502) or a class (5xx)"
            spellcheck={false}
            value={filter}
            onInput={(event) => setFilter(event.currentTarget.value)}
          />
          <label>
            Frame rate
            <input
              type="range"
              min={1}
              max={30}
              value={rate}
              onInput={(event) => setRate(event.currentTarget.valueAsNumber)}
            />
            <b aria-hidden="true">{rate}/s</b>
          </label>
          <p>
            <b id="snapshots">{S.map(grouped, snapshotsIn)}</b> snapshots in,{" "}
            <b id="renders">{S.map(grouped, rendersOut)}</b> renders out
          </p>
        </div>
        <dl>
          {Object.entries(FIGURES).map(([name, text]) => (
            <div>
              <dt>{name}</dt>
              <dd>{text}</dd>
            </div>
          ))}
        </dl>
        <Notices />
        <Chart />
        <Statuses />
        <TopPaths />
        <RecentErrors />
      </main>
      <footer>
        Made with lwt-ts, Preact and uPlot. <a href="licenses.txt">Licences</a>
      </footer>
      <ConfirmDialog />
    </>
  );
}

render(<App />, document.body);
