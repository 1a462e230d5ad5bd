import type { ReactElement } from "react";
import { createRoot } from "react-dom/client";
import { useValue } from "lwt-ts/hooks";
import { link, Refused, setFilter, slowestFirst, status } from "./connection.js";

function Fleet(): ReactElement {
  const [{ state, error }, latest, rows] = [useValue(link), useValue(status), useValue(slowestFirst)];
  const cause = error instanceof Refused ? error.message : "No word from the server";
  const trouble = state === "lost" ? cause : latest?.isLive === false && "No word from Redis";
  const totals = {
    "Hosts shown": rows.length,
    "Their requests a second": rows.reduce((sum, { rps }) => sum + rps, 0),
    "Bad samples skipped": latest?.skipped ?? 0,
  };
  const busiest = Math.max(...rows.map(({ rps }) => rps));
  return (
    <main className={trouble ? "stale" : state}>
      <header>
        <h1>Fleet</h1>
        <small>{latest && (latest.source === "invented" ? "Invented samples" : "Samples from Redis")}</small>
        <p role="status">{trouble ? `Stale: ${trouble}` : state === "live" ? "Live" : "Connecting"}</p>
      </header>
      <dl>
        {Object.entries(totals).map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{Math.round(value).toLocaleString("en")}</dd>
          </div>
        ))}
      </dl>
      <input
        type="search"
        aria-label="Filter"
        placeholder="Filter, as in: web .eu p95>100"
        onChange={({ target }) => setFilter(target.value)}
      />
      <table>
        <thead>
          <tr>
            <th>Host, over the last minute</th>
            <th>Requests a second</th>
            <th>p95, ms</th>
          </tr>
        </thead>
        <tbody>
          {rows.map(({ host, rps, p95 }) => (
            <tr key={host}>
              <td>{host}</td>
              <td>
                {rps.toFixed(2)}
                <progress value={rps} max={busiest} aria-hidden />
              </td>
              <td className={p95 > 250 ? "slow" : undefined}>
                {p95}
                <progress value={p95} max={rows[0]!.p95} aria-hidden />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </main>
  );
}

createRoot(document.getElementById("root")!).render(<Fleet />);
