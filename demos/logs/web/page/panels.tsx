// The log's texts go into JSX as strings, which Preact never reads as markup.
import { Lwt } from "lwt-ts";
import type { JSX } from "preact";
import { grouped, percent } from "../../../common/format.js";
import { latency } from "../../format.js";
import { countErrors } from "../../snapshot.js";
import { timeOfDay } from "./chart.js";
import { confirmClearing } from "./confirm.js";
import { errorCount, errors, filter, order, paths, setCleared, setOrder, shown, type Order } from "./state.js";

const classOf = (code: string | number): string => String(code).charAt(0);

function Empty({ otherwise }: { otherwise: string }): JSX.Element {
  return <p class="empty">{filter.value.trim() ? "Nothing matches the filter." : otherwise}</p>;
}

export function Notices(): JSX.Element {
  const { notice, firstMalformed: first } = shown.value;
  return (
    <>
      <p class="notice" role="status">
        {notice}
      </p>
      {first && (
        <p class="notice malformed">
          <span>
            First malformed: line {grouped(first.line)} of <bdi>{first.source}</bdi>
          </span>
          <code title={first.text}>{first.text}</code>
        </p>
      )}
    </>
  );
}

export function Statuses(): JSX.Element {
  const { status, requests } = shown.value;
  const codes = Object.entries(status);
  const digits = [...new Set(["2", "3", "4", "5", ...Object.keys(status).map(classOf)])].sort();
  const classes = digits.map((digit) => {
    const members = codes.filter(([code]) => classOf(code) === digit);
    return { digit, members, total: members.reduce((sum, [, count]) => sum + count, 0) };
  });
  return (
    <section class="statuses">
      <h2>Status</h2>
      <div class="shares" aria-hidden="true">
        {classes.map(
          ({ digit, total }) => total > 0 && <i key={digit} data-class={digit} style={{ flexGrow: total }} />,
        )}
      </div>
      <ul>
        {classes.map(({ digit, members, total }) => (
          <li key={digit}>
            <b data-class={digit}>{digit}xx</b>
            <small>
              {members.map(([code, count]) => (
                <span key={code}>
                  <b>{code}</b> × {grouped(count)}{" "}
                </span>
              ))}
            </small>
            <span>{percent(total / (requests || 1), 1)}</span>
          </li>
        ))}
      </ul>
    </section>
  );
}

function SortBy({ name }: { name: Order }): JSX.Element {
  return (
    <th class="count" aria-sort={order.value === name ? "descending" : undefined}>
      <button onClick={() => setOrder(name)}>{name}</button>
    </th>
  );
}

export function TopPaths(): JSX.Element {
  const most = Math.max(1, ...paths.value.map(({ count }) => count));
  const isTimed = shown.value.latency !== undefined;
  return (
    <section class="paths">
      <h2 id="paths">Top paths</h2>
      <div class="scroll" role="group" tabIndex={0} aria-labelledby="paths">
        <table aria-labelledby="paths">
          <thead>
            <tr>
              <th>Path</th>
              <SortBy name="Errors" />
              {isTimed && <SortBy name="p95" />}
              <SortBy name="Requests" />
            </tr>
          </thead>
          <tbody>
            {paths.value.map(({ path, count, figures }) => (
              <tr>
                <td class="bar" title={path} style={{ "--share": percent(count / most, 1) }}>
                  <code>{path}</code>
                </td>
                <td
                  class="count"
                  data-class={figures.serverErrors > 0 ? "5" : figures.clientErrors > 0 ? "4" : ""}
                  title={`${grouped(figures.serverErrors)} 5xx, ${grouped(figures.clientErrors)} 4xx`}
                >
                  {grouped(countErrors(figures))}
                </td>
                {isTimed && <td class="count">{figures.latency && latency(figures.latency.p95)}</td>}
                <td class="count">{grouped(count)}</td>
              </tr>
            ))}
          </tbody>
        </table>
        {paths.value.length === 0 && <Empty otherwise="No requests yet." />}
      </div>
    </section>
  );
}

const clearErrors = Lwt.fn(function* () {
  // Errors that come while the dialog is open have not been seen, and stay.
  const seen = errorCount.value;
  if (yield* confirmClearing()) setCleared(seen);
});

export function RecentErrors(): JSX.Element {
  return (
    <section class="errors">
      <h2 id="errors">Recent errors</h2>
      <button onClick={() => Lwt.async(clearErrors)}>Clear…</button>
      <div class="scroll" role="group" tabIndex={0} aria-labelledby="errors">
        <table aria-labelledby="errors">
          <thead>
            <tr>
              <th class="time">Time</th>
              <th class="status">Status</th>
              <th>Request</th>
              <th class="client">Client</th>
            </tr>
          </thead>
          <tbody>
            {errors.value.map(({ time, status, method, path, client }) => (
              <tr>
                <td class="time">{timeOfDay(time)}</td>
                <td>
                  <b data-class={classOf(status)}>{status}</b>
                </td>
                <td title={path}>
                  <code>
                    <span>{method}</span> {path}
                  </code>
                </td>
                <td class="client" title={client}>
                  {client}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
        {errors.value.length === 0 && <Empty otherwise="No errors to show." />}
      </div>
    </section>
  );
}
